"""From the acceptable double couples to a preferred one, with its uncertainty and quality."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from locator.mechanisms._double_couples import (
    Floats,
    Plane,
    angle_deg,
    frames,
    normal_and_slip,
    p_radiation,
    planes_of,
    rotation_deg,
)
from locator.mechanisms._search import Polarities, acceptable_planes
from locator.messages import Message

_MAX_AVERAGED = 1000
_MAX_SOLUTIONS = 4
_MAX_AZIMUTHAL_GAP_DEG = 90
_MAX_TAKEOFF_GAP_DEG = 60


class _Limits(NamedTuple):
    min_probability: float
    max_uncertainty_deg: float
    max_weighted_misfit: float
    min_distribution_ratio: float


_QUALITIES = {
    "A": _Limits(0.8, 25, 0.15, 0.5),
    "B": _Limits(0.6, 35, 0.2, 0.4),
    "C": _Limits(0.5, 45, 0.3, 0.3),
}


@dataclass(frozen=True)
class Fit:
    """How well a double couple fits some polarities, by the measures of Hardebeck and Shearer (2002)."""

    misfit: float
    """The share of the polarities that it gets wrong, from 0 to 1."""
    weighted_misfit: float
    """That share with each polarity weighted by √|P amplitude|, and an emergent one by half of that."""
    station_distribution_ratio: float
    """The weighted mean of √|P amplitude|, from 0 to 1. It is low if the rays lie near the nodal planes."""
    gap_deg: float
    """The widest gap between the rays' azimuths on the lower hemisphere, in degrees."""
    takeoff_gap_deg: float
    """The widest gap between their take-off angles on the lower hemisphere, in degrees."""


@dataclass(frozen=True)
class Solution:
    """A focal mechanism, with its uncertainty and quality."""

    plane: Plane
    """The steeper nodal plane. Polarities cannot tell which of the two is the fault."""
    uncertainty_deg: float
    """The RMS angle between this plane and those of the acceptable solutions, in degrees."""
    auxiliary_uncertainty_deg: float
    """The same for the auxiliary plane, in degrees."""
    probability: float
    """The share of the acceptable solutions that lie near this one, from 0 to 1."""
    quality: str
    """From "A", the best, to "D"; or "E" if the rays leave too wide a gap. docs/mechanisms.md gives the limits."""
    fit: Fit
    """How well it fits the polarities."""


@dataclass(frozen=True)
class Mechanisms:
    """The focal mechanisms that fit one set of polarities."""

    solutions: tuple[Solution, ...]
    """Up to four solutions, the most probable first."""
    family_deg: Floats
    """Rows of strike, dip and rake in degrees, for up to 1,000 acceptable solutions in random order."""


def polarity_fit(plane_deg: ArrayLike, polarities: Polarities) -> Fit:
    """How well a strike, dip and rake in degrees fit the polarities (Hardebeck and Shearer, 2002)."""
    amplitude = p_radiation(plane_deg, polarities.azimuth_deg, polarities.takeoff_deg)
    wrong = amplitude * polarities.sign < 0
    onset_weight = np.where(polarities.impulsive, 1.0, 0.5)
    weight = onset_weight * np.sqrt(np.abs(amplitude))
    upward = polarities.takeoff_deg > 90
    azimuth_deg = np.sort((polarities.azimuth_deg + 180 * upward) % 360)
    takeoff_deg = np.sort(90 - np.abs(90 - polarities.takeoff_deg))
    return Fit(
        misfit=float(wrong.mean()),
        weighted_misfit=float(weight[wrong].sum() / (weight.sum() or 1)),
        station_distribution_ratio=float(weight.sum() / onset_weight.sum()),
        gap_deg=float(np.diff(azimuth_deg, append=azimuth_deg[0] + 360).max()),
        takeoff_gap_deg=float(np.diff(takeoff_deg, prepend=0, append=90).max()),
    )


def find_mechanisms(
    polarities: Polarities,
    *,
    spacing_deg: float = 5.0,
    trials: int = 30,
    wrong_share: float = 0.1,
    least_wrong: int = 2,
    cluster_deg: float = 45.0,
    least_probability: float = 0.25,
) -> Mechanisms:
    """Find focal mechanisms by the grid search of Hardebeck and Shearer (2002). The result is repeatable.

    The grid of double couples has a spacing of `spacing_deg` degrees. It is searched `trials` times, with the rays'
    angles drawn from their errors after the first. A solution is acceptable if it gets no more polarities wrong than
    expected, which is the share `wrong_share` of them and at least `least_wrong`, or not many more than the best one.

    The preferred solution is the mean of the acceptable ones within `cluster_deg` degrees of it. Those left over give
    further solutions, if a share of at least `least_probability` lies together.
    """
    if not len(polarities.sign):
        raise ValueError(Message("there are no polarities"))
    acceptable_deg = acceptable_planes(polarities, spacing_deg, trials, wrong_share, least_wrong)
    family_deg = np.random.default_rng(0).permutation(acceptable_deg)[:_MAX_AVERAGED]
    normal, slip = normal_and_slip(family_deg)
    remaining = frames(normal, slip)
    solutions = list[Solution]()
    while len(remaining) >= max(least_probability * len(family_deg), 1) and len(solutions) < _MAX_SOLUTIONS:
        mean, near = _cluster(remaining, cluster_deg)
        probability = len(near) / len(family_deg)
        remaining = np.delete(remaining, near, axis=0)
        if solutions and probability < least_probability:
            break
        solutions.append(_solution(mean, normal, slip, probability, polarities))
    return Mechanisms(tuple(sorted(solutions, key=lambda solution: -solution.probability)), family_deg)


def _mean(axes: Floats) -> Floats:
    """The P, T and B axes of the mean moment tensor, TTᵀ − PPᵀ, which is the same whichever plane is the fault."""
    p, _, t = np.linalg.eigh(axes[:, 1].T @ axes[:, 1] - axes[:, 0].T @ axes[:, 0])[1].T
    return np.array([p, t, np.cross(p, t)])


def _cluster(axes: Floats, within_deg: float) -> tuple[Floats, np.ndarray]:
    """Drop the frames farthest from the mean, a few at a time, until all are near it. Returns it and their rows."""
    rows = np.arange(len(axes))
    while True:
        mean = _mean(axes[rows])
        away_deg = rotation_deg(axes[rows], mean)
        far = int((away_deg > within_deg).sum())
        if not far or len(rows) == 1:
            return mean, rows
        rows = rows[np.argsort(away_deg)[: -max(far // 4, 1)]]


def _solution(mean: Floats, normals: Floats, slips: Floats, probability: float, polarities: Polarities) -> Solution:
    normal, slip = (mean[1] + mean[0]) / np.sqrt(2), (mean[1] - mean[0]) / np.sqrt(2)
    if abs(normal[2]) > abs(slip[2]):  # polarities cannot tell the fault, so the steeper plane is named first
        normal, slip = slip, normal
    straight, crossed = np.array([normals @ normal, slips @ slip]), np.array([slips @ normal, normals @ slip])
    cosines = np.where(np.abs(straight.sum(0)) >= np.abs(crossed.sum(0)), straight, crossed)
    errors_deg = np.sqrt(np.mean(angle_deg(np.abs(cosines)) ** 2, axis=1)).tolist()
    plane = Plane(*planes_of(normal, slip).tolist())
    fit = polarity_fit(plane, polarities)
    quality = _quality(probability, sum(errors_deg) / 2, fit)
    return Solution(plane, errors_deg[0], errors_deg[1], probability, quality, fit)


def _quality(probability: float, uncertainty_deg: float, fit: Fit) -> str:
    if fit.gap_deg > _MAX_AZIMUTHAL_GAP_DEG or fit.takeoff_gap_deg > _MAX_TAKEOFF_GAP_DEG:
        return "E"
    for letter, limits in _QUALITIES.items():
        if (
            probability > limits.min_probability
            and uncertainty_deg <= limits.max_uncertainty_deg
            and fit.weighted_misfit <= limits.max_weighted_misfit
            and fit.station_distribution_ratio >= limits.min_distribution_ratio
        ):
            return letter
    return "D"
