"""The plane that a cluster lies in."""

import math
from dataclasses import dataclass

import numpy as np

from locator._geodesy import local_axes
from locator._jit import Floats
from locator.relocation._data import Hypocentres, as_table, points_km


@dataclass(frozen=True)
class Plane:
    """The plane dips to the right of its strike. Its extents hold the middle 95% of the events."""

    latitude: float
    longitude: float
    depth_km: float
    strike_deg: float
    dip_deg: float
    length_km: float  # along strike
    width_km: float  # down dip
    thickness_km: float
    trend_deg: float  # of the long axis in map view, from 0 to 180


def fit_plane(hypocentres: Hypocentres) -> Plane:
    """By principal axes without the events that lie far out. Raises ValueError for fewer than three."""
    table = as_table(hypocentres)
    if len(table) < 3:
        raise ValueError("a plane needs three events")
    table[:, 1] -= 360 * np.round((table[:, 1] - table[0, 1]) / 360)
    points, kept = points_km(table), np.ones(len(table), bool)
    for _ in range(3):
        latitude, longitude, depth_km = table[kept, :3].mean(axis=0).tolist()
        local = (points - points[kept].mean(axis=0)) @ np.array(local_axes(latitude, longitude)).T  # east, north, up
        scatter = np.cov(local[kept].T)
        variances, axes = np.linalg.eigh(scatter)
        kept = ((local @ axes) ** 2 / np.maximum(variances, 1e-12)).sum(axis=1) < 16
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
    some = points_km[:: len(points_km) // 600 + 1]
    first, second = np.triu_indices(len(some), 1)
    offsets = some[first] - some[second]
    nearness = np.exp(-(offsets**2).sum(axis=1) / (8 * variances[1] + 1e-12))
    for sharpness in np.repeat((2, 6), 15 if len(some) >= 30 else 0):
        weights = nearness * np.exp(-sharpness * (offsets @ normal) ** 2 / max(variances[0], 1e-12))
        normal = np.linalg.eigh(offsets.T * weights @ offsets)[1][:, 0]
    return normal.copy()
