"""Location by equal differential times (Zhou, 1994; Lomax, 2005), refined and with its posterior."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from locator._geodesy import offset_km
from locator.arrays import Floats
from locator.location._cells import agreement, search_box, tile
from locator.location._descent import COARSE_KM, Trial, descend, start_at
from locator.location._geiger import coarse_search, refine
from locator.location._misfit import ABSOLUTE, MIXTURE, ORIGIN, Problem, inverse_normal
from locator.location._outliers import RobustFit, choose_model_error, refit_without_suspects
from locator.location._parameters import DEFAULT_OUTLIERS, OutlierParameters, OutlierRules
from locator.location._posterior import Mode, resampled, sample
from locator.location._results import Location, Picks, measure_solution, pose_problem, to_location
from locator.messages import Message
from locator.traveltime import TravelTimes
from locator.traveltime._medium import Medium

_FIRST_CELLS = 200
_BEAM = 12  # how many cells are split at each level
_LEVELS = 3
_MAX_STARTS = 3  # from one level
_MAX_PICKS = 40  # in the global search, whose cost grows with the square of their number

# The probability of a lesser maximum, as a share of the highest's, from which it is sampled, and flagged.
_MIN_SAMPLED_SHARE = 0.005
_MIN_FLAGGED_SHARE = 0.1

_CHI_SQUARED_3D_99 = 11.3
_SEVERAL_MAXIMA = Message("several maxima")


def locate_edt(
    times: TravelTimes,
    picks: Picks,
    *,
    min_depth_km: float | None = None,
    max_depth_km: float | None = None,
    parameters: OutlierParameters = DEFAULT_OUTLIERS,
) -> Location:
    """The most probable hypocentre, from a global search by equal differential times (Zhou, 1994; Lomax, 2005).

    Two picks a and b define the surface Ta(x) - Tb(x) = ta - tb, whatever the origin time. The search finds where most
    surfaces cross, which outliers cannot disturb. From there it descends under the error model of `OutlierParameters`.
    The covariance is the posterior's second moment about the hypocentre, and `cloud_km` holds draws from the
    posterior. The depth limits are as in `locate_geiger`. Raises LocationError if there is no location.
    """
    problem, reference_s = pose_problem(times, picks, min_depth_km, max_depth_km, parameters)
    medium = times._medium
    rules = OutlierRules(*parameters._rule_fields)
    starts = [_descend_from_cell(medium, problem, *start) for start in _global_search(medium, problem)]
    fits = [choose_model_error(medium, problem, rules, start, COARSE_KM) for start in starts]
    geiger = coarse_search(medium, problem, ABSOLUTE)
    geiger_fit = choose_model_error(medium, problem, rules, geiger, COARSE_KM)
    fits.append(refit_without_suspects(medium, problem, rules, geiger, geiger_fit))
    fits.sort(key=lambda fit: fit.neg_log_evidence)

    problem = fits[0].problem
    modes = _distinct_modes(medium, problem, fits)
    measures = measure_solution(medium, problem, MIXTURE, modes[0].trial, fits[0].model_error_s)
    found = to_location(medium, problem, reference_s, measures)
    steps, weights = sample(medium, problem, modes)
    moments = steps.T * weights @ steps
    has_rival = any(mode.share > _MIN_FLAGGED_SHARE for mode in modes[1:])
    return replace(
        found,
        covariance_km2=moments[:3, :3],
        time_error_s=math.sqrt(moments[3, 3]),
        flags=(*found.flags, _SEVERAL_MAXIMA) if has_rival else found.flags,
        cloud_km=resampled(steps, weights),
    )


def _global_search(medium: Medium, problem: Problem) -> list[tuple[Floats, float]]:
    """Keep halving the cells where most surfaces cross. Returns well separated centres, with their cells' radii."""
    if len(problem.paths) > _MAX_PICKS:
        subset = np.argsort(problem.times_s)[np.linspace(0, len(problem.paths) - 1, _MAX_PICKS).astype(int)]
        problem = problem._replace(
            paths=problem.paths[subset], times_s=problem.times_s[subset], sigmas_s=problem.sigmas_s[subset]
        )
    low, high = search_box(medium, problem)
    sides_km = (high - low) * tile(low, high, math.inf).km
    side_km = max((sides_km.prod() / _FIRST_CELLS) ** (1 / 3), (sides_km[:2].prod() / _FIRST_CELLS) ** 0.5)
    cells = tile(low, high, side_km)
    starts: list[tuple[Floats, float]] = []
    for level in range(_LEVELS + 1):
        order = np.argsort(-agreement(medium, problem, cells))
        if level in (1, _LEVELS):  # the beam may narrow onto one maximum, so starts are also taken half-way
            ranked = cells.centres[order[:_BEAM]]
            reach_km = float(np.linalg.norm(cells.half * cells.km))
            starts += [(centre, reach_km) for centre in _well_separated(ranked, cells.km, 3.5 * reach_km)]
        cells = cells.split(order[:_BEAM])
    return starts


def _well_separated(centres: Floats, km: Floats, min_distance_km: float) -> list[Floats]:
    chosen: list[Floats] = []
    while len(centres) and len(chosen) < _MAX_STARTS:
        chosen.append(centres[0])
        centres = centres[np.linalg.norm((centres - centres[0]) * km, axis=1) > min_distance_km]
    return chosen


def _descend_from_cell(medium: Medium, problem: Problem, centre: Floats, reach_km: float) -> Trial:
    """Descend from a cell, with uncertainties widened for its size, so that only the picks that agree there pull."""
    wide = problem._replace(sigmas_s=np.hypot(problem.sigmas_s, 0.05 + 0.08 * reach_km))
    longitude = (centre[1] + 180) % 360 - 180
    return descend(medium, wide, MIXTURE, start_at(medium, wide, MIXTURE, centre[0], longitude, centre[2]), COARSE_KM)


def _distinct_modes(medium: Medium, problem: Problem, fits: list[RobustFit]) -> list[Mode]:
    """The maxima that lie outside each other's 99% ellipsoids, the highest first."""
    modes: list[Mode] = []
    precisions: list[NDArray[np.floating]] = []
    for fit in fits:
        share = math.exp(fits[0].neg_log_evidence - fit.neg_log_evidence)
        place = fit.trial.hypocentre
        steps = (
            np.array([*offset_km(*mode.trial.hypocentre[:2], *place[:2]), place[2] - mode.trial.hypocentre[2]])
            for mode in modes
        )
        squared_distances = (step @ precision @ step for step, precision in zip(steps, precisions, strict=True))
        if share > _MIN_SAMPLED_SHARE and all(distance > _CHI_SQUARED_3D_99 for distance in squared_distances):
            trial = fit.trial if modes else refine(medium, problem, MIXTURE, fit.trial)
            covariance = inverse_normal(problem, MIXTURE, trial.rays, trial.hypocentre[ORIGIN])[:3, :3]
            modes.append(Mode(trial, share))
            precisions.append(np.linalg.inv(covariance + COARSE_KM**2 * np.eye(3)))
    return modes
