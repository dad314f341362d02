"""Statistics of catalogues and picks: b-values, completeness, energy and Vp/Vs.

These counts fall by a factor of ten with each unit of magnitude, so b is 1:

>>> import numpy as np
>>> magnitudes = np.arange(10, 61) / 10
>>> frequencies = from_cumulative_counts(magnitudes, 10 ** (6 - magnitudes))
>>> fit = b_by_likelihood(frequencies, mc=1.0)
>>> round(fit.b, 3), round(fit.a, 3)
(1.0, 6.0)

With an origin time of 10 s and S travel times that are √3 times those of P, Poisson's ratio is a quarter:

>>> p_travel_s = np.array([2.0, 3.0, 5.0, 8.0])
>>> line = fit_wadati(10 + p_travel_s, 10 + np.sqrt(3) * p_travel_s)
>>> round(line.vp_vs, 3), round(line.origin_time_s, 3), round(poisson_ratio(line.vp_vs), 3)
(1.732, 10.0, 0.25)
"""

from locator.statistics._b_value import (
    BValueFit,
    b_by_least_squares,
    b_by_likelihood,
    mc_by_curvature,
    mc_by_stability,
)
from locator.statistics._energy import SIZE_CLASS_BOUNDS, SIZE_CLASSES, radiated_energy_j, size_class_index
from locator.statistics._frequencies import (
    Frequencies,
    count_magnitudes,
    from_cumulative_counts,
    natural_bin_width,
    round_magnitudes,
)
from locator.statistics._trends import BValueWindow, b_in_windows
from locator.statistics._vp_vs import VpVsFit, fit_vp_vs, poisson_ratio
from locator.statistics._wadati import WadatiFit, fit_wadati

__all__ = [
    "SIZE_CLASSES",
    "SIZE_CLASS_BOUNDS",
    "BValueFit",
    "BValueWindow",
    "Frequencies",
    "VpVsFit",
    "WadatiFit",
    "b_by_least_squares",
    "b_by_likelihood",
    "b_in_windows",
    "count_magnitudes",
    "fit_vp_vs",
    "fit_wadati",
    "from_cumulative_counts",
    "mc_by_curvature",
    "mc_by_stability",
    "natural_bin_width",
    "poisson_ratio",
    "radiated_energy_j",
    "round_magnitudes",
    "size_class_index",
]
