"""Pick P and S automatically."""
