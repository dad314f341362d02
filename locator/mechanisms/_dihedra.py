"""The right dihedra of Angelier and Mechler (1977): σ1 lies in every mechanism's P quadrants, and σ3 in its T ones."""

import numpy as np
from numpy.typing import ArrayLike

from locator.mechanisms._double_couples import Floats, direction
from locator.mechanisms._stress import Stress, StressEstimate, both_planes, samples, to_estimate

_CHUNK = 256


def _in_pressure(normal: Floats, slip: Floats, directions: Floats) -> Floats:
    """For each [mechanism, direction], 1 if it lies in a P quadrant, 0 in a T quadrant and a half on a plane."""
    return np.asarray((1 - np.sign((normal @ directions.T * (slip @ directions.T)).round(12))) / 2)


def pressure_share(planes_deg: ArrayLike, trend_deg: ArrayLike, plunge_deg: ArrayLike) -> Floats:
    """For each direction, the share of the mechanisms that have it in a P quadrant, from 0 to 1.

    This is the stereonet of the right dihedra (Angelier and Mechler, 1977). `planes_deg` has rows of strike, dip and
    rake. All angles are in degrees.
    """
    normals, slips = both_planes(planes_deg, 1)
    directions = direction(trend_deg, 90 - np.asarray(plunge_deg))
    parts = (slice(start, start + _CHUNK) for start in range(0, len(normals), _CHUNK))
    counts = sum(_in_pressure(normals[part, 0], slips[part, 0], directions.reshape(-1, 3)).sum(0) for part in parts)
    return np.reshape(counts, directions.shape[:-1]) / len(normals)


def right_dihedra(planes_deg: ArrayLike, *, resamples: int = 500) -> StressEstimate:
    """Stress by the right dihedra (Angelier and Mechler, 1977): the principal axes of ∫ p(r) rrᵀ dΩ.

    Here p is the `pressure_share`. The peak of p alone would not do: with few mechanisms it is a sliver that one of
    them can move anywhere. By symmetry, one mechanism adds to the integral a multiple of PPᵀ − TTᵀ and of the identity,
    so no grid is needed. The shape ratio is a rough one, (p1 − p2) / (p1 − p3), from the shares along the axes.

    `planes_deg` has rows of strike, dip and rake in degrees, and needs two. `resamples` is the size of the bootstrap.
    """
    normal, slip = (vectors[:, 0] for vectors in both_planes(planes_deg, 2))

    def stress(weight: Floats) -> Stress:
        couple = normal.T * weight @ slip
        vectors = Stress.of(couple + couple.T).vectors
        first, second, third = weight @ _in_pressure(normal, slip, vectors)
        return Stress(vectors, float(np.clip((first - second) / (first - third or 1), 0, 1)))

    return to_estimate(list(map(stress, samples(len(normal), resamples))), resamples)
