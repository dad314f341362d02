"""Relocate events relative to each other, by double differences."""
