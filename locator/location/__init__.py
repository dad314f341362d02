"""Locating one earthquake from its picks."""

from locator.location._geiger import locate_geiger
from locator.location._results import Ellipse, Location, LocationError, Picks, error_ellipse

__all__ = ["Ellipse", "Location", "LocationError", "Picks", "error_ellipse", "locate_geiger"]
