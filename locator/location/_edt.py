"""Location by equal differential times (Zhou, 1994; Lomax, 2005), refined and with its posterior."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from locator._geodesy import offset_km
from locator._jit import Floats
from locator.location._blunders import Verdict, judge, unmask
from locator.location._cells import agreement, search_box, tile
from locator.location._descent import COARSE_KM, Trial, descend, start_at
from locator.location._geiger import polish, search
from locator.location._misfit import ABSOLUTE, MIXTURE, ORIGIN, Problem, inverse_normal
from locator.location._posterior import Mode, resampled, sample
from locator.location._results import Location, Picks, describe, measure, pose
from locator.traveltime import TravelTimes
from locator.traveltime._medium import Medium

_FIRST_CELLS, _BEAM, _LEVELS, _STARTS = 200, 12, 3, 3
_MOST_PICKS = 40  # in the global search, whose cost grows with their square

# A maximum is sampled if it has this share of the highest's probability, and reported with that.
_WORTH_SAMPLING, _WORTH_TELLING = 0.005, 0.1


def locate_edt(
    times: TravelTimes, picks: Picks, *, min_depth_km: float | None = None, max_depth_km: float | None = None
) -> Location:
    """The most probable hypocentre, by a global search that blunders cannot pull.

    The covariance is the posterior's second moment about that hypocentre, and `cloud_km` holds draws from it. Raises
    LocationError if there is no location.
    """
    (problem, reference_s), medium = pose(times, picks, min_depth_km, max_depth_km), times._medium
    starts = [_anneal(medium, problem, *start) for start in _global_search(medium, problem)]
    verdicts = [judge(medium, problem, start, COARSE_KM) for start in starts]
    absolute = search(medium, problem, ABSOLUTE)
    verdicts.append(unmask(medium, problem, absolute, judge(medium, problem, absolute, COARSE_KM)))
    verdicts.sort(key=lambda verdict: verdict.surprise)

    problem = verdicts[0].problem
    modes = _distinct(medium, problem, verdicts)
    found = describe(
        medium, problem, reference_s, measure(medium, problem, MIXTURE, modes[0].trial, verdicts[0].model_error_s)
    )
    steps, weights = sample(medium, problem, modes)
    moments = steps.T * weights @ steps
    several = ("several maxima",) if any(mode.share > _WORTH_TELLING for mode in modes[1:]) else ()
    return replace(
        found,
        covariance_km2=moments[:3, :3],
        time_error_s=math.sqrt(moments[3, 3]),
        flags=found.flags + several,
        cloud_km=resampled(steps, weights),
    )


def _global_search(medium: Medium, problem: Problem) -> list[tuple[Floats, float]]:
    """Keep halving the cells where most surfaces cross. Returns well separated centres, and the cells' reach."""
    if len(problem.paths) > _MOST_PICKS:
        some = np.argsort(problem.times_s)[np.linspace(0, len(problem.paths) - 1, _MOST_PICKS).astype(int)]
        problem = problem._replace(
            paths=problem.paths[some], times_s=problem.times_s[some], sigmas_s=problem.sigmas_s[some]
        )
    low, high = search_box(medium, problem)
    sides_km = (high - low) * tile(low, high, math.inf).km
    cells = tile(
        low, high, max((sides_km.prod() / _FIRST_CELLS) ** (1 / 3), (sides_km[:2].prod() / _FIRST_CELLS) ** 0.5)
    )
    starts: list[tuple[Floats, float]] = []
    for level in range(_LEVELS + 1):
        order = np.argsort(-agreement(medium, problem, cells))
        if level in (1, _LEVELS):  # the beam may narrow onto one maximum, so rivals are taken half-way too
            ranked, reach_km = cells.centres[order[:_BEAM]], float(np.linalg.norm(cells.half * cells.km))
            starts += [(centre, reach_km) for centre in _apart(ranked, cells.km, 3.5 * reach_km)]
        cells = cells.split(order[:_BEAM])
    return starts


def _apart(centres: Floats, km: Floats, least_km: float) -> list[Floats]:
    chosen: list[Floats] = []
    while len(centres) and len(chosen) < _STARTS:
        chosen.append(centres[0])
        centres = centres[np.linalg.norm((centres - centres[0]) * km, axis=1) > least_km]
    return chosen


def _anneal(medium: Medium, problem: Problem, centre: Floats, reach_km: float) -> Trial:
    """Descend from a cell, with uncertainties widened for its size, so that only the picks that agree there pull."""
    wide = problem._replace(sigmas_s=np.hypot(problem.sigmas_s, 0.05 + 0.08 * reach_km))
    longitude = (centre[1] + 180) % 360 - 180
    return descend(medium, wide, MIXTURE, start_at(medium, wide, MIXTURE, centre[0], longitude, centre[2]), COARSE_KM)


def _distinct(medium: Medium, problem: Problem, verdicts: list[Verdict]) -> list[Mode]:
    """The maxima that lie outside each other's 99% ellipsoids, the highest first."""
    modes: list[Mode] = []
    precisions: list[NDArray[np.floating]] = []
    for verdict in verdicts:
        share, place = math.exp(verdicts[0].surprise - verdict.surprise), verdict.trial.hypocentre
        steps = (
            np.array([*offset_km(*mode.trial.hypocentre[:2], *place[:2]), place[2] - mode.trial.hypocentre[2]])
            for mode in modes
        )
        if share > _WORTH_SAMPLING and all(
            step @ precision @ step > 11.3 for step, precision in zip(steps, precisions, strict=True)
        ):
            trial = verdict.trial if modes else polish(medium, problem, MIXTURE, verdict.trial)
            covariance = inverse_normal(problem, MIXTURE, trial.rays, trial.hypocentre[ORIGIN])[:3, :3]
            modes.append(Mode(trial, share))
            precisions.append(np.linalg.inv(covariance + COARSE_KM**2 * np.eye(3)))
    return modes
