"""The Wadati diagram: tS - tP = (Vp/Vs - 1)(tP - t0), whatever the hypocentre."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from locator.arrays import Floats


@dataclass(frozen=True)
class WadatiFit:
    """The line of one event's Wadati diagram."""

    vp_vs: float
    """The ratio Vp/Vs, which is 1 plus the slope."""
    origin_time_s: float
    """The time at which the line gives S - P = 0, in s on the same scale as the picks' times."""
    residual_s: Floats
    """For each station, the observed S - P time minus the line's, in s."""


def fit_wadati(p_time_s: ArrayLike, s_time_s: ArrayLike) -> WadatiFit | None:
    """Fit tS - tP = (Vp/Vs - 1)(tP - t0) to one event's P and S times in s, one pair for each station.

    The fit is by repeated medians (Siegel, 1982), which outliers do not pull. Returns None if the line does not rise.
    """
    p = np.asarray(p_time_s, dtype=float)
    lag = np.asarray(s_time_s, dtype=float) - p
    if len(p) < 2 or np.ptp(p) == 0:
        return None
    run, rise = p[:, None] - p, lag[:, None] - lag
    slopes = np.sort(np.divide(rise, run, out=np.full(run.shape, np.inf), where=run != 0), axis=1)
    counts = np.count_nonzero(run, axis=1)
    rows = np.arange(len(p))
    slope = float(np.median(slopes[rows, (counts - 1) // 2] + slopes[rows, counts // 2]) / 2)
    if slope <= 0:
        return None
    origin_s = float(np.median(p - lag / slope))
    return WadatiFit(1 + slope, origin_s, lag - slope * (p - origin_s))
