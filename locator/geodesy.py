"""The size and shape of the Earth, as all of `locator` takes them.

On the equator, the radius of curvature toward the east is the equatorial radius of WGS84:

>>> east_km, north_km = radii_of_curvature_km(0.0)
>>> round(east_km, 3), round(north_km, 3), round(KM_PER_DEGREE, 3)
(6378.137, 6335.439, 111.195)
"""

from locator._geodesy import KM_PER_DEGREE, radii_km

__all__ = ["KM_PER_DEGREE", "radii_of_curvature_km"]


def radii_of_curvature_km(latitude: float) -> tuple[float, float]:
    """The radii of curvature of WGS84 toward the east (prime vertical) and the north (meridian), in km.

    N = a / √(1 - e² sin²φ) and M = N (1 - e²) / (1 - e² sin²φ), where φ is the geodetic latitude in degrees.
    """
    return radii_km(latitude)
