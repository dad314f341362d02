"""Locating one earthquake from its picks."""

from locator.location._edt import locate_edt
from locator.location._geiger import locate_geiger
from locator.location._maxi import MaxiLocation, locate_maxi
from locator.location._results import Ellipse, Location, LocationError, Picks, error_ellipse

__all__ = [
    "Ellipse",
    "Location",
    "LocationError",
    "MaxiLocation",
    "Picks",
    "error_ellipse",
    "locate_edt",
    "locate_geiger",
    "locate_maxi",
]
