"""Location by Geiger's method, with no starting point."""

import math

import numpy as np

from locator._geodesy import move
from locator._jit import Fields, kernel
from locator.location._blunders import judge, soundness, unmask
from locator.location._descent import COARSE_KM, FINE_KM, Trial, descend, median, scan_depths, start_at, take_step
from locator.location._misfit import ABSOLUTE, DEPTH, MIXTURE, SQUARED, Problem, with_sigmas
from locator.location._results import Location, Measures, Picks, azimuthal_gap_deg, describe, measure, pose
from locator.traveltime import TravelTimes
from locator.traveltime._medium import Medium


def locate_geiger(
    times: TravelTimes,
    picks: Picks,
    *,
    robust: bool = True,
    min_depth_km: float | None = None,
    max_depth_km: float | None = None,
) -> Location:
    """The hypocentre that best fits the picks. Raises LocationError if there is none.

    `robust` rejects blunders and allows for model error; without it this is plain weighted least squares. The depth
    stays below the highest station unless `min_depth_km` says otherwise. Equal limits fix the depth.
    """
    problem, reference_s = pose(times, picks, min_depth_km, max_depth_km)
    return describe(times._medium, problem, reference_s, _locate(tuple(times._medium), tuple(problem), robust))


@kernel
def _locate(medium_fields: Fields, problem_fields: Fields, robust: bool) -> Measures:
    medium, problem = Medium(*medium_fields), Problem(*problem_fields)
    loss = ABSOLUTE if robust else SQUARED
    start = search(medium, problem, loss)
    if robust:
        verdict = unmask(medium, problem, start, judge(medium, problem, start, COARSE_KM))
        problem, start, loss = verdict.problem, verdict.trial, MIXTURE
        return measure(medium, problem, loss, polish(medium, problem, loss, start), verdict.model_error_s)
    return measure(medium, problem, loss, polish(medium, problem, loss, start), 0.0)


@kernel
def search(medium: Medium, problem: Problem, loss: int) -> Trial:
    """Descend from beneath the first station to record the event, then from around the network, then scan in depth."""
    first = problem.paths[problem.times_s.argmin()] // 2
    latitude, longitude, surface_km = medium.stations[first, 0], medium.stations[first, 1], medium.stations[first, 2]
    distances_km = np.zeros(len(problem.paths))
    for row, path in enumerate(problem.paths):
        for axis in range(3, 6):
            distances_km[row] += (medium.stations[path // 2, axis] - medium.stations[first, axis]) ** 2
    aperture_km = max(math.sqrt(median(distances_km)), 0.05)
    depth_km = surface_km + min(0.5 * aperture_km, 30.0)
    best = descend(medium, problem, loss, start_at(medium, problem, loss, latitude, longitude, depth_km), COARSE_KM)

    # A source that is not surrounded, or has few picks, often has a second minimum across the network.
    if len(problem.paths) < 12 or azimuthal_gap_deg(best.rays, problem.sigmas_s) > 180.0:
        for index in range(6):
            reach_km, angle = aperture_km * (1.0 + 2.0 * (index % 2)), index * math.pi / 3.0
            outside = move(latitude, longitude, reach_km * math.sin(angle), reach_km * math.cos(angle))
            start = start_at(medium, problem, loss, outside[0], outside[1], depth_km + 0.2 * reach_km)
            trial = descend(medium, problem, loss, start, COARSE_KM)
            if trial.misfit < best.misfit - 1e-3:
                best = trial
    return scan_depths(medium, problem, loss, best, min(2.0, 0.2 * aperture_km), 10.0 + 0.5 * best.misfit, 2)


@kernel
def polish(medium: Medium, problem: Problem, loss: int, start: Trial) -> Trial:
    """From a coarse minimum, look just across the nearest creases in the misfit, and converge fully."""
    top_km, bottom_km = start.hypocentre[DEPTH] - 2.5, start.hypocentre[DEPTH] + 2.5
    near = Problem(
        problem.paths,
        problem.times_s,
        problem.sigmas_s,
        max(problem.top_km, top_km),
        min(problem.bottom_km, bottom_km),
        problem.blunder_share,
    )
    best = scan_depths(medium, near, loss, start, 1.0, 0.5, 1)
    if loss == MIXTURE:  # even the faint pull of a sure blunder goes
        sigmas_s, shares = problem.sigmas_s.copy(), soundness(problem, best)
        for row in range(len(shares)):
            sigmas_s[row] = sigmas_s[row] if shares[row] > 1e-4 else math.inf
        problem = with_sigmas(problem, sigmas_s)
    traced = take_step(medium, problem, loss, best, np.zeros(4), 0.0)  # its rays may have been extrapolated
    return descend(medium, problem, loss, traced, FINE_KM)
