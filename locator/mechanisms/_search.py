"""The double couples that fit a set of first motions, by the grid search of Hardebeck and Shearer (2002)."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import DTypeLike, NDArray

from locator.mechanisms._double_couples import Floats, direction, hemisphere, normal_and_slip

_CHUNK = 16  # rays at once: their arrays stay in the processor's cache, and their misfits fit in a byte


@dataclass(frozen=True)
class Polarities:
    """The first motions of P from one event. Each array has an entry for each polarity."""

    sign: Floats
    """1 for up (compression), and -1 for down (dilatation)."""
    azimuth_deg: Floats
    """The azimuth of the ray at the source, in degrees clockwise from north."""
    takeoff_deg: Floats
    """Its take-off angle, in degrees from straight down."""
    impulsive: NDArray[np.bool_]
    """True for an impulsive onset, and False for an emergent one."""
    azimuth_error_deg: Floats
    """The standard deviation of the azimuth, in degrees."""
    takeoff_error_deg: Floats
    """The standard deviation of the take-off angle, in degrees."""


class _Grid:
    """Evenly spaced planes, each with rakes from -90° to 90°.

    Of a double couple's two planes just one has such a rake, so the grid holds each double couple once.
    """

    def __init__(self, spacing_deg: float) -> None:
        self.strike_deg, self.dip_deg = hemisphere(spacing_deg)
        count = 2 * round(90 / spacing_deg)
        self.rake_deg = (np.arange(count) + 0.5) * 180 / count - 90
        normal, along = normal_and_slip(np.transpose([self.strike_deg, self.dip_deg, 0 * self.dip_deg]))
        slips = np.array([along, np.cross(normal, along)])
        self._couples = np.einsum("pi,spj->sijp", normal, slips).reshape(2, 9, -1).astype(np.float32)
        # Cell edges lie a right angle from the rakes, so all the rays in one cell contradict the same rakes.
        best_deg = np.arange(2 * count + 1) * 180 / count - 180
        self._wrong = (np.cos(np.radians(best_deg[:, None] - self.rake_deg)) < 0).astype(np.uint8)

    def misses(self, rays: Floats, sign: Floats, dtype: DTypeLike) -> NDArray[np.unsignedinteger]:
        """How many polarities each [plane, rake] gets wrong.

        On one plane, a ray's amplitude times its polarity is a cos λ + b sin λ, for the rake λ. That is negative
        over a right angle from the best rake, atan2(b, a), so a table gives all the rakes at once.
        """
        count = len(self.rake_deg)
        found = np.zeros((len(self.dip_deg), count), dtype=dtype)
        dyads = np.einsum("r,ri,rj->rij", sign, rays, rays).reshape(-1, 9).astype(np.float32)
        for start in range(0, len(rays), _CHUNK):
            a, b = dyads[start : start + _CHUNK] @ self._couples
            cells = (np.arctan2(b, a) * (count / np.pi) + (count + 0.5)).astype(np.intp)
            found += self._wrong.take(cells, axis=0).sum(0, dtype=np.uint8)
        return found

    def planes_deg(self, chosen: NDArray[np.bool_]) -> Floats:
        plane, rake = np.nonzero(chosen)
        return np.transpose([self.strike_deg[plane], self.dip_deg[plane], self.rake_deg[rake]])


_grid = lru_cache(2)(_Grid)


def acceptable_planes(
    polarities: Polarities, spacing_deg: float, trials: int, wrong_share: float, min_wrong: int
) -> Floats:
    """Strike, dip and rake of every double couple that some trial accepts.

    The first trial takes the angles as given, and the others draw them from their errors. A trial accepts as many
    misfits as polarities are expected to be wrong, or the best solution's misfits plus half that number, if more.
    The impulsive polarities must pass this test by themselves, and then all together.
    """
    grid = _grid(spacing_deg)
    random = np.random.default_rng(0)
    count = len(polarities.sign)
    allowed, extra = (max(int(share * count + 0.5), min_wrong) for share in (wrong_share, wrong_share / 2))
    draws = random.standard_normal((2, trials, count)) * (np.arange(trials) > 0)[:, None]
    azimuth_deg = polarities.azimuth_deg + draws[0] * polarities.azimuth_error_deg
    takeoff_deg = polarities.takeoff_deg + draws[1] * polarities.takeoff_error_deg
    is_impulsive = polarities.impulsive
    accepted = np.zeros((len(grid.dip_deg), len(grid.rake_deg)), dtype=bool)
    dtype = np.min_scalar_type(count)
    for rays in direction(azimuth_deg, takeoff_deg):
        impulsive_misses = grid.misses(rays[is_impulsive], polarities.sign[is_impulsive], dtype)
        all_misses = impulsive_misses + grid.misses(rays[~is_impulsive], polarities.sign[~is_impulsive], dtype)
        fewest = int(impulsive_misses.min())
        best = int(all_misses[impulsive_misses == fewest].min())
        accepted |= (impulsive_misses <= max(allowed, fewest + extra)) & (all_misses <= max(allowed, best + extra))
    return grid.planes_deg(accepted)
