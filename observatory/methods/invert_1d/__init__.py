"""The minimum 1D model."""
