"""One Vp/Vs from the P and S times of many events: tS = k tP + c, with a c for each event."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from locator.arrays import Floats, Integers
from locator.statistics._wadati import fit_wadati

_CUTOFF = 4.685  # of Tukey's biweight, in standard deviations
_MIN_SCALE = 0.1  # of the stated uncertainties


def poisson_ratio(vp_vs: float) -> float:
    """Poisson's ratio of an isotropic solid: (k² - 2) / (2k² - 2), where k = Vp/Vs."""
    return (vp_vs**2 - 2) / (2 * vp_vs**2 - 2)


@dataclass(frozen=True)
class VpVsFit:
    """One Vp/Vs for many events. Each array has an entry for each pair of a P and an S pick."""

    vp_vs: float
    """The ratio Vp/Vs."""
    error: float
    """Its standard error."""
    origin_time_s: Floats
    """The origin time of the pair's event in s, on the same scale as the picks' times."""
    residual_s: Floats
    """The observed S time minus the fitted one, in s."""
    outlier: NDArray[np.bool_]
    """Whether the pair was given no weight."""


def fit_vp_vs(
    event_index: ArrayLike,
    station_index: ArrayLike,
    p_time_s: ArrayLike,
    s_time_s: ArrayLike,
    p_uncertainty_s: ArrayLike,
    s_uncertainty_s: ArrayLike,
) -> VpVsFit | None:
    """Fit tS = k tP + c, with one k = Vp/Vs and a c for each event, allowing for errors in both times (York, 1966).

    Each array has an entry for each pair of a P and an S pick, with times and uncertainties in s. Outliers lose weight
    by Tukey's biweight. Pairs from one station or one event have correlated errors. The standard error is therefore the
    largest of three, which take the pairs, the stations and the events as independent. Returns None if no event's
    Wadati line rises.
    """
    _, firsts, event = np.unique(event_index, return_index=True, return_inverse=True)
    p, s = (np.asarray(time_s, float) - np.asarray(p_time_s, float)[firsts][event] for time_s in (p_time_s, s_time_s))
    p_variance, s_variance = np.square(p_uncertainty_s), np.square(s_uncertainty_s)
    groups = np.split(np.argsort(event, kind="stable"), np.cumsum(np.bincount(event))[:-1])
    lines = [
        (fit.vp_vs, np.ptp(p[rows]))
        for rows in groups[:: len(groups) // 2000 + 1]
        if (fit := fit_wadati(p[rows], s[rows]))
    ]
    if not lines:
        return None
    ratios, spans = np.transpose(lines)
    ratio = float(np.quantile(ratios, 0.5, weights=spans, method="inverted_cdf"))
    offsets = np.array([np.median(s[rows] - ratio * p[rows]) for rows in groups])
    counts = np.bincount(event)[event]
    has_others = counts > 1
    widening = np.sqrt(counts / np.maximum(counts - 1, 1))
    for _ in range(30):
        variance = s_variance + ratio**2 * p_variance
        scores = (s - ratio * p - offsets[event]) / np.sqrt(variance) * widening
        scale = 1.4826 * float(np.median(np.abs(scores[has_others])))

        # A few pairs cannot show that they are more precise than stated.
        scale = max(scale, _MIN_SCALE if has_others.sum() > 30 else 1.0)
        biweight = np.maximum(1 - (scores / (_CUTOFF * scale)) ** 2, 0) ** 2
        weights = (biweight + 1e-9) / variance
        u, v = (
            time_s - (np.bincount(event, weights * time_s) / np.bincount(event, weights))[event] for time_s in (p, s)
        )
        adjusted = weights * (u * s_variance + ratio * v * p_variance) / variance
        if not (information := float(adjusted @ u)) > 0:
            return None
        before = ratio
        ratio = float(adjusted @ v) / information
        offsets = np.bincount(event, weights * (s - ratio * p)) / np.bincount(event, weights)
        if abs(ratio - before) < 1e-7:
            break
    if ratio <= 1:
        return None
    residual_s = s - ratio * p - offsets[event]
    station = np.unique(station_index, return_inverse=True)[1]
    clustered = (_clustered(cluster, adjusted * residual_s) / information for cluster in (event, station))
    error = max(scale / math.sqrt(information), *clustered)
    origins_s = np.asarray(p_time_s, float)[firsts] - offsets / (ratio - 1)
    return VpVsFit(ratio, error, origins_s[event], residual_s, biweight == 0)


def _clustered(cluster: Integers, scores: Floats) -> float:
    """The standard deviation of a sum of scores, where only the clusters are independent."""
    sums = np.bincount(cluster, scores)
    return math.sqrt(float(sums @ sums) * len(sums) / max(len(sums) - 1, 1))
