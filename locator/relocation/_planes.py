"""The plane that a cluster lies in."""

import math
from dataclasses import dataclass

import numpy as np

from locator._geodesy import local_axes
from locator.arrays import Floats
from locator.messages import Message
from locator.relocation._data import Hypocentres, as_table, points_km

_MAX_DEVIATIONS = 4  # an event farther out than this does not count


@dataclass(frozen=True)
class Plane:
    """The plane through a cluster of events. Its three extents each hold the middle 95% of the events."""

    latitude: float
    """The latitude of the centroid, in degrees north."""
    longitude: float
    """Its longitude, in degrees east."""
    depth_km: float
    """Its depth, in km below sea level."""
    strike_deg: float
    """In degrees clockwise from north. The plane dips to the right of this direction."""
    dip_deg: float
    """In degrees below the horizontal."""
    length_km: float
    """The extent along strike, in km."""
    width_km: float
    """The extent down dip, in km."""
    thickness_km: float
    """The extent across the plane, in km."""
    trend_deg: float
    """The azimuth of the cluster's long axis in map view, in degrees from 0 to 180."""


def fit_plane(hypocentres: Hypocentres) -> Plane:
    """Fit a plane by principal components: its normal is the direction in which the hypocentres vary least.

    Events more than four standard deviations from the centroid do not count. With 30 events or more, parallel strands
    that step sideways give their own orientation, not their envelope's. Raises ValueError for fewer than three events.
    """
    table = as_table(hypocentres)
    if len(table) < 3:
        raise ValueError(Message("a plane needs three events"))
    table[:, 1] -= 360 * np.round((table[:, 1] - table[0, 1]) / 360)
    points = points_km(table)
    kept = np.ones(len(table), bool)
    for _ in range(3):
        latitude, longitude, depth_km = table[kept, :3].mean(axis=0).tolist()
        local = (points - points[kept].mean(axis=0)) @ np.array(local_axes(latitude, longitude)).T  # east, north, up
        scatter = np.cov(local[kept].T)
        variances, axes = np.linalg.eigh(scatter)
        kept = ((local @ axes) ** 2 / np.maximum(variances, 1e-12)).sum(axis=1) < _MAX_DEVIATIONS**2
    normal = _strand_normal(local[kept], variances, axes[:, 0])
    normal *= math.copysign(1, normal[2])
    strike = math.atan2(normal[0], normal[1]) - math.pi / 2
    along = np.array([math.sin(strike), math.cos(strike), 0])
    length_km, width_km, thickness_km = np.ptp(
        np.percentile(local @ np.array([along, np.cross(along, normal), normal]).T, (2.5, 97.5), axis=0), axis=0
    ).tolist()
    trend_deg = math.degrees(math.atan2(2 * scatter[0, 1], scatter[1, 1] - scatter[0, 0]) / 2) % 180
    dip_deg = math.degrees(math.acos(min(normal[2], 1.0)))
    return Plane(
        latitude,
        (longitude + 180) % 360 - 180,
        depth_km,
        math.degrees(strike) % 360,
        dip_deg,
        length_km,
        width_km,
        thickness_km,
        trend_deg,
    )


def _strand_normal(points_km: Floats, variances: Floats, normal: Floats) -> Floats:
    """Turn the normal to suit the offsets between events that lie near each other and nearly in one plane.

    A single plane keeps its normal. Parallel strands that step sideways give their own, and not their envelope's.
    """
    subset = points_km[:: len(points_km) // 600 + 1]
    first, second = np.triu_indices(len(subset), 1)
    offsets = subset[first] - subset[second]
    nearness = np.exp(-(offsets**2).sum(axis=1) / (8 * variances[1] + 1e-12))
    for sharpness in np.repeat((2, 6), 15 if len(subset) >= 30 else 0):
        weights = nearness * np.exp(-sharpness * (offsets @ normal) ** 2 / max(variances[0], 1e-12))
        normal = np.linalg.eigh(offsets.T * weights @ offsets)[1][:, 0]
    return normal.copy()
