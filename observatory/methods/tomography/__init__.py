"""Three-dimensional tomography."""
