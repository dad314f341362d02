"""Focal mechanisms from first motions, and the stress that they show.

The auxiliary plane of a thrust that dips 30° to the east dips 60° to the west:

>>> [round(angle) for angle in auxiliary_plane(0, 30, 90)], faulting_style(0, 30, 90)
([180, 60, 90], 'reverse')

The simulated first motions of that thrust, along 200 random rays, give it back to within 10°:

>>> import numpy as np
>>> random = np.random.default_rng(0)
>>> azimuth_deg, takeoff_deg = random.uniform(0, 360, 200), random.uniform(0, 180, 200)
>>> sign = np.sign(p_radiation((0, 30, 90), azimuth_deg, takeoff_deg))
>>> polarities = Polarities(sign, azimuth_deg, takeoff_deg, np.ones(200, bool), np.zeros(200), np.zeros(200))
>>> best = find_mechanisms(polarities, trials=1).solutions[0]
>>> bool(kagan_angle_deg(best.plane, (0, 30, 90)) < 10), best.quality
(True, 'A')

Thrusts that strike north and south show a compression from east to west:

>>> stress = invert_michael([(0, 30, 90), (180, 35, 90), (20, 40, 110), (160, 40, 70)], resamples=10).stress
>>> stress.regime, round(stress.shmax_deg)
('reverse', 90)
"""

from locator.mechanisms._dihedra import pressure_share, right_dihedra
from locator.mechanisms._double_couples import (
    Axis,
    Plane,
    auxiliary_plane,
    faulting_style,
    kagan_angle_deg,
    p_radiation,
    principal_axes,
)
from locator.mechanisms._mechanisms import Fit, Mechanisms, Solution, find_mechanisms, polarity_fit
from locator.mechanisms._search import Polarities
from locator.mechanisms._stress import Stress, StressEstimate
from locator.mechanisms._stress_inversion import Faults, invert_iteratively, invert_michael, likely_faults

fit_of = polarity_fit  # its name in release 0.1.0

__all__ = [
    "Axis",
    "Faults",
    "Fit",
    "Mechanisms",
    "Plane",
    "Polarities",
    "Solution",
    "Stress",
    "StressEstimate",
    "auxiliary_plane",
    "faulting_style",
    "find_mechanisms",
    "fit_of",
    "invert_iteratively",
    "invert_michael",
    "kagan_angle_deg",
    "likely_faults",
    "p_radiation",
    "polarity_fit",
    "pressure_share",
    "principal_axes",
    "right_dihedra",
]
