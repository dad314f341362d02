"""NonLinLoc's observations, control files, hypocentres and velocity grids."""
