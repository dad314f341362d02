"""What a locator takes and what it returns."""

import math
from dataclasses import dataclass

import numpy as np

from locator._jit import Floats, Integers, kernel
from locator.location._blunders import soundness
from locator.location._descent import Trial
from locator.location._misfit import DEPTH, MIXTURE, ORIGIN, SQUARED, Problem, inverse_normal, with_sigmas
from locator.traveltime import TravelTimes
from locator.traveltime._medium import DISTANCE, TIME, TO_EAST, TO_NORTH, Medium, ray_angles

DEEPEST_KM = 700.0
_CHI_SQUARED_2D_68 = 2.279

# The hypocentre; a row for each pick; the covariance; RMS, gap, nearest station and model error; the picks in use.
Measures = tuple[Floats, Floats, Floats, tuple[float, float, float, float], int]


class LocationError(ValueError):
    """These picks cannot be located. The message says why."""


@dataclass(frozen=True)
class Picks:
    """One event's first arrivals. Times are in seconds from any fixed instant."""

    station_index: Integers
    wave: Integers
    time_s: Floats
    uncertainty_s: Floats


@dataclass(frozen=True)
class Ellipse:
    """The region that holds the epicentre with 68% probability."""

    major_km: float
    minor_km: float
    azimuth_deg: float


@dataclass(frozen=True, kw_only=True)
class Location:
    """A hypocentre with its uncertainty. The arrays follow the order of the picks."""

    latitude: float
    longitude: float
    depth_km: float
    time_s: float
    covariance_km2: Floats  # 3 x 3: east, north, down
    time_error_s: float
    rms_s: float  # weighted
    gap_deg: float
    nearest_km: float
    model_error_s: float
    residual_s: Floats
    weight: Floats  # relative to the best pick's; 0 for a pick that was rejected
    distance_km: Floats
    azimuth_deg: Floats
    takeoff_deg: Floats
    flags: tuple[str, ...] = ()
    cloud_km: Floats | None = None  # draws from the posterior: east, north and down from the hypocentre


def error_ellipse(covariance_km2: Floats) -> Ellipse:
    """The horizontal 68% ellipse of a covariance over east, north and down."""
    east, cross, north = covariance_km2[0, 0], covariance_km2[0, 1], covariance_km2[1, 1]
    mean, half_difference = (east + north) / 2, math.hypot((north - east) / 2, cross)
    return Ellipse(
        math.sqrt(_CHI_SQUARED_2D_68 * max(mean + half_difference, 0.0)),
        math.sqrt(_CHI_SQUARED_2D_68 * max(mean - half_difference, 0.0)),
        math.degrees(math.atan2(2 * cross, north - east) / 2) % 180,
    )


def pose(
    times: TravelTimes, picks: Picks, min_depth_km: float | None, max_depth_km: float | None
) -> tuple[Problem, float]:
    """Check the picks and set the depth limits. Returns the problem and the instant from which its times count."""
    indices = np.asarray(picks.station_index, dtype=np.int64), np.asarray(picks.wave, dtype=np.int64)
    figures = np.asarray(picks.time_s, dtype=float), np.asarray(picks.uncertainty_s, dtype=float)
    paths, seconds, sigmas, reference_s, station_count = _checked(*indices, *figures, len(times.stations))
    top = times._top_km if min_depth_km is None else float(min_depth_km)
    bottom = DEEPEST_KM if max_depth_km is None else float(max_depth_km)
    top, bottom = max(top, times._medium.bounds[4]), min(bottom, times._medium.bounds[5])
    if top > bottom:
        raise LocationError(f"no depth is allowed: it must be below {top:g} km and above {bottom:g} km")
    needed = 3 if top == bottom else 4
    if len(paths) < needed or station_count < 3:
        has = f"{len(paths)} at {station_count}" if len(paths) else "none"
        raise LocationError(f"needs {needed} picks at 3 stations, and has {has}")
    if times._error_s:
        sigmas = np.hypot(sigmas, times._error_s * (1 + 0.75 * indices[1]))
    return Problem(paths, seconds, sigmas, top, bottom), reference_s


@kernel
def _checked(
    stations: Integers, waves: Integers, times_s: Floats, sigmas_s: Floats, station_count: int
) -> tuple[Integers, Floats, Floats, float, int]:
    """Paths, times from the first, uncertainties, the first time, and how many stations there are among the picks."""
    if not len(stations) == len(waves) == len(times_s) == len(sigmas_s):
        raise ValueError("every pick needs a station, a wave, a time and an uncertainty")
    paths, seen, first_s = np.empty(len(stations), np.int64), np.zeros(station_count, np.int64), math.inf
    for row in range(len(paths)):
        if not (0 <= stations[row] < station_count and 0 <= waves[row] <= 1):
            raise ValueError("each station index must point into the stations, and each wave must be P or S")
        if not (math.isfinite(times_s[row]) and 0.0 < sigmas_s[row] < math.inf):
            raise ValueError("pick times must be finite, and uncertainties finite and above zero")
        paths[row], seen[stations[row]], first_s = 2 * stations[row] + waves[row], 1, min(first_s, times_s[row])
    return paths, times_s - first_s, sigmas_s.copy(), first_s, seen.sum()


@kernel
def azimuthal_gap_deg(rays: Floats, weights: Floats) -> float:
    """The widest angle without a station in use."""
    azimuths = np.empty(len(rays))
    for row in range(len(rays)):
        azimuths[row] = math.degrees(math.atan2(rays[row, TO_EAST], rays[row, TO_NORTH]))
    gap = 0.0
    for row in range(len(rays)):
        to_next = 360.0
        for other in range(len(rays)):
            turn = azimuths[other] - azimuths[row]
            if weights[other] > 0.0:
                to_next = min(to_next, turn if turn > 0.0 else turn + 360.0)
        if weights[row] > 0.0:
            gap = max(gap, to_next)
    return gap


@kernel
def measure(medium: Medium, problem: Problem, loss: int, trial: Trial, model_error_s: float) -> Measures:
    """Everything that is reported of a solution. Under plain least squares, the covariance grows by the reduced χ²."""
    sigmas_s, count, origin_s = problem.sigmas_s, len(problem.paths), trial.hypocentre[ORIGIN]
    shares = soundness(problem, trial) if loss == MIXTURE else np.ones(count)
    table, effective = np.empty((count, 5)), np.empty(count)
    squares, total, most, nearest_km, used = 0.0, 0.0, 0.0, math.inf, 0
    for row in range(count):
        weight = shares[row] / sigmas_s[row] ** 2 if shares[row] >= 0.5 else 0.0
        effective[row] = 1.0 / math.sqrt(weight)
        table[row, 2] = problem.times_s[row] - origin_s - trial.rays[row, TIME]
        table[row, 3], table[row, 4] = weight, trial.rays[row, DISTANCE]
        squares, total, most = squares + weight * table[row, 2] ** 2, total + weight, max(most, weight)
        if weight > 0.0:
            nearest_km, used = min(nearest_km, table[row, 4]), used + 1
    weights = np.empty(count)
    for row in range(count):
        table[row, 3] = weights[row] = math.sqrt(table[row, 3] / most)
    ray_angles(trial.rays, medium.curvature, trial.hypocentre[DEPTH], table)
    inverse = inverse_normal(with_sigmas(problem, effective), SQUARED, trial.rays, origin_s)
    freedom = used - (3 if problem.top_km == problem.bottom_km else 4)
    widening = squares / freedom if loss == SQUARED and squares > freedom > 0 else 1.0
    if model_error_s > 0.0:  # it was estimated from these few picks, so the errors follow Student's t
        widening = 1.0 + 2.0 / max(freedom - 2, 1)
    for index in range(16):
        inverse[index // 4, index % 4] *= widening
    figures = (math.sqrt(squares / total), azimuthal_gap_deg(trial.rays, weights), nearest_km, model_error_s)
    return trial.hypocentre, table, inverse, figures, used


def describe(medium: Medium, problem: Problem, reference_s: float, measures: Measures) -> Location:
    hypocentre, table, inverse, (rms_s, gap_deg, nearest_km, model_error_s), used = measures
    if not math.isfinite(rms_s + inverse[3, 3]) or used < 3:
        raise LocationError("the picks agree on no hypocentre")
    latitude, longitude, depth_km, origin_s = hypocentre.tolist()
    flags = []
    if problem.top_km == problem.bottom_km:
        flags.append("depth fixed")
    elif min(depth_km - problem.top_km, problem.bottom_km - depth_km) < 0.005:
        flags.append("depth at its limit")
    south, north, west, east, _, bottom_km = medium.bounds
    sides = (
        latitude - south,
        north - latitude,
        *(((longitude - west) % 360, (east - longitude) % 360) if east < math.inf else ()),
    )
    if (
        min(sides) < 1e-3
        or max(sides[2:], default=0) > 359.999
        or (depth_km > bottom_km - 0.1 and problem.top_km < problem.bottom_km)
    ):
        flags.append("on the model's edge")
    if used <= (3 if problem.top_km == problem.bottom_km else 4):
        flags.append("no spare picks")
    return Location(
        latitude=latitude,
        longitude=longitude,
        depth_km=depth_km,
        time_s=reference_s + origin_s,
        covariance_km2=inverse[:3, :3],
        time_error_s=math.sqrt(abs(inverse[3, 3])),
        rms_s=rms_s,
        gap_deg=gap_deg,
        nearest_km=nearest_km,
        model_error_s=model_error_s,
        azimuth_deg=table[:, 0],
        takeoff_deg=table[:, 1],
        residual_s=table[:, 2],
        weight=table[:, 3],
        distance_km=table[:, 4],
        flags=tuple(flags),
    )
