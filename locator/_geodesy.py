"""Positions on the WGS84 ellipsoid, for use inside kernels. Nothing here is singular at the date line or the poles."""

import math

from locator._jit import inner

EQUATORIAL_RADIUS_KM = 6378.137
ECCENTRICITY_SQUARED = 6.69437999014e-3
MEAN_RADIUS_KM = 6371.0088
KM_PER_DEGREE = math.radians(MEAN_RADIUS_KM)
"""The length in km of one degree of a great circle, on a sphere of the Earth's mean radius, 6371.0088 km."""


Vector = tuple[float, float, float]


@inner
def radii_km(latitude: float) -> tuple[float, float]:
    """The radii of curvature toward the east (prime vertical) and toward the north (meridian)."""
    w_squared = 1.0 - ECCENTRICITY_SQUARED * math.sin(math.radians(latitude)) ** 2
    east = EQUATORIAL_RADIUS_KM / math.sqrt(w_squared)
    return east, east * (1.0 - ECCENTRICITY_SQUARED) / w_squared


@inner
def local_axes(latitude: float, longitude: float) -> tuple[Vector, Vector, Vector]:
    """Unit vectors east, north and up, in Earth-fixed coordinates."""
    sin_lat, cos_lat = math.sin(math.radians(latitude)), math.cos(math.radians(latitude))
    sin_lon, cos_lon = math.sin(math.radians(longitude)), math.cos(math.radians(longitude))
    return (
        (-sin_lon, cos_lon, 0.0),
        (-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat),
        (cos_lat * cos_lon, cos_lat * sin_lon, sin_lat),
    )


@inner
def earth_fixed_km(latitude: float, longitude: float, depth_km: float) -> Vector:
    """The Earth-centred, Earth-fixed coordinates of a point."""
    up = local_axes(latitude, longitude)[2]
    radius = radii_km(latitude)[0]
    return (
        (radius - depth_km) * up[0],
        (radius - depth_km) * up[1],
        (radius * (1.0 - ECCENTRICITY_SQUARED) - depth_km) * up[2],
    )


@inner
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inner
def arc_km(chord_km: float) -> float:
    """The distance along the surface between two points on it: within 1 m of the geodesic at 500 km."""
    half_sine = chord_km / (2.0 * MEAN_RADIUS_KM)
    if half_sine < 0.02:
        return chord_km * (1.0 + half_sine * half_sine * (1.0 / 6.0 + 0.075 * half_sine * half_sine))
    return 2.0 * MEAN_RADIUS_KM * math.asin(min(half_sine, 1.0))


@inner
def move(latitude: float, longitude: float, east_km: float, north_km: float) -> tuple[float, float]:
    """The point a short step away along the surface."""
    east, north, up = local_axes(latitude, longitude)
    east_radius, north_radius = radii_km(latitude)
    east_angle, north_angle = east_km / east_radius, north_km / north_radius
    x = up[0] + east_angle * east[0] + north_angle * north[0]
    y = up[1] + east_angle * east[1] + north_angle * north[1]
    z = up[2] + north_angle * north[2]
    return math.degrees(math.atan2(z, math.hypot(x, y))), math.degrees(math.atan2(y, x))


@inner
def offset_km(latitude: float, longitude: float, to_latitude: float, to_longitude: float) -> tuple[float, float]:
    """The step east and north from one point to another: the inverse of `move`."""
    east, north, up = local_axes(latitude, longitude)
    target = local_axes(to_latitude, to_longitude)[2]
    east_radius, north_radius = radii_km(latitude)
    height = dot(target, up)
    return east_radius * dot(target, east) / height, north_radius * dot(target, north) / height
