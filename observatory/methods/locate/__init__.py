"""Locate each event from its own picks."""
