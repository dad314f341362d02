"""Data that keep arriving, and what runs on them."""
