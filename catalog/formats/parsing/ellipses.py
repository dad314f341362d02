"""The errors of an origin, from a covariance that a bulletin gives."""

import math
from dataclasses import replace

import numpy as np

from catalog.records import OriginRecord

_CHI_SQUARED_68 = 2.2958  # of two degrees of freedom


def horizontal_axes_km(covariance_km2: tuple[float, ...]) -> tuple[float, float, float]:
    """The major and minor half-axes of the 68% ellipse, and the azimuth of the major."""
    ee, en, _, nn, _, _ = covariance_km2
    mean, spread = (ee + nn) / 2, math.hypot((ee - nn) / 2, en)
    major_km, minor_km = (math.sqrt(_CHI_SQUARED_68 * max(mean + offset, 0)) for offset in (spread, -spread))
    return major_km, minor_km, math.degrees(math.atan2(2 * en, nn - ee) / 2) % 180


def with_covariance(origin: OriginRecord, covariance_km2: tuple[float, ...]) -> OriginRecord | None:
    """None if the figures, which may be rounded or mere fillers, are no covariance."""
    ee, en, ez, nn, nz, zz = covariance_km2
    if not all(abs(term) < 1e12 for term in covariance_km2) or min(ee, nn) <= 0 or zz < 0:
        return None
    if np.linalg.eigvalsh([[ee, en, ez], [en, nn, nz], [ez, nz, zz]])[0] < -1e-5 * (ee + nn + zz):
        return None
    return replace(
        origin,
        covariance_km2=covariance_km2,
        horizontal_error_km=horizontal_axes_km(covariance_km2)[0],
        depth_error_km=math.sqrt(zz) or None,
    )
