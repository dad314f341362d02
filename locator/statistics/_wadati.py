"""The Wadati diagram: tS - tP = (Vp/Vs - 1)(tP - t0), whatever the hypocentre."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from locator._jit import Floats


@dataclass(frozen=True)
class WadatiFit:
    vp_vs: float
    origin_time_s: float
    residual_s: Floats


def fit_wadati(p_time_s: ArrayLike, s_time_s: ArrayLike) -> WadatiFit | None:
    """One event's line, by repeated medians (Siegel, 1982), which bad picks do not pull. None if no line rises."""
    p = np.asarray(p_time_s, dtype=float)
    lag = np.asarray(s_time_s, dtype=float) - p
    if len(p) < 2 or np.ptp(p) == 0:
        return None
    run, rise = p[:, None] - p, lag[:, None] - lag
    slopes = np.sort(np.divide(rise, run, out=np.full(run.shape, np.inf), where=run != 0), axis=1)
    counts, rows = np.count_nonzero(run, axis=1), np.arange(len(p))
    slope = float(np.median(slopes[rows, (counts - 1) // 2] + slopes[rows, counts // 2]) / 2)
    if slope <= 0:
        return None
    origin_s = float(np.median(p - lag / slope))
    return WadatiFit(1 + slope, origin_s, lag - slope * (p - origin_s))
