"""Station magnitudes, and the network's."""

import math
from collections.abc import Sequence
from statistics import fmean, median
from typing import NamedTuple

MIN_DISTANCE_KM = 0.1  # the logarithm of the distance needs a floor, for a source right beneath a station
_SIGMAS_IN_MAD = 1.4826
_OUTLYING_SIGMAS = 3.0
_OUTLYING_UNITS = 1.0


class NetworkMagnitude(NamedTuple):
    """An event's magnitude, from those of its stations."""

    value: float
    """The magnitude."""
    spread: float | None
    """A robust standard deviation of the station magnitudes that were used. None if only one was used."""
    outlying: list[bool]
    """For each station magnitude, whether it was left out as an outlier."""


def station_magnitude(coefficients: Sequence[float], amplitude: float, distance_km: float) -> float:
    """M = a log A + b log Δ + c Δ + d, for `coefficients` (a, b, c, d). Logarithms are to base 10.

    The amplitude A is in the unit that the scale was made for. The distance Δ is in km, and counts as at least 0.1 km
    in its logarithm.
    """
    a, b, c, d = coefficients
    return a * math.log10(amplitude) + b * math.log10(max(distance_km, MIN_DISTANCE_KM)) + c * distance_km + d


def _spread(values: Sequence[float]) -> float:
    middle = median(values)
    return _SIGMAS_IN_MAD * median(abs(value - middle) for value in values)


def network_magnitude(values: Sequence[float], mean: bool = False) -> NetworkMagnitude:
    """The median of the station magnitudes, or with `mean` their mean, after outliers are left out.

    An outlier differs from the median of all by more than one magnitude unit and by more than three robust standard
    deviations. That deviation is 1.4826 times the median absolute deviation.
    """
    middle = median(values)
    limit = max(_OUTLYING_UNITS, _OUTLYING_SIGMAS * _spread(values))
    outlying = [abs(value - middle) > limit for value in values]
    kept = [value for value, is_outlier in zip(values, outlying, strict=True) if not is_outlier]
    return NetworkMagnitude((fmean if mean else median)(kept), _spread(kept) if kept[1:] else None, outlying)
