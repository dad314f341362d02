"""Fitting a magnitude scale to reference magnitudes."""
