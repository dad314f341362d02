"""Magnitude scales, and the calculation of a magnitude from amplitudes. Nothing here knows of Django."""
