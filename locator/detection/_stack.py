"""Stacking: adding up how sharply the energy rises at each station, along the travel times from a source."""

import math

import numpy as np
import scipy
from numpy.typing import NDArray

from locator._jit import kernel
from locator.arrays import Floats, Integers
from locator.detection._parameters import AssociatorParameters

STEP_S = 0.05
"""The interval between the energy rises that `Associator.associate` takes, in s."""

_MIN_RAW_RISE = -0.5  # a fall of energy counts for no less than this
_MIN_STACKED_RISE = -1.0  # standard deviations: a missing arrival costs no more than this
_SLOPE_BEYOND_KNEE = 0.2


def standardised(rises: Floats, parameters: AssociatorParameters) -> Floats:
    """The rises in standard deviations from their running mean, along the last axis. NaN, for no data, stays NaN."""
    known = np.isfinite(rises)
    length = max(round(parameters.baseline_s / STEP_S), 1)

    def running_mean(values: NDArray[np.float32]) -> NDArray[np.float32]:
        return scipy.ndimage.uniform_filter1d(values, length, mode="constant")

    values = np.where(known, np.maximum(rises, _MIN_RAW_RISE), 0).astype(np.float32)
    known_share = np.maximum(running_mean(known.astype(np.float32)), 1e-6)
    values -= known * running_mean(values) / known_share
    variance = running_mean(values**2) / known_share
    values /= np.sqrt(np.maximum(variance, parameters.min_deviation**2))
    compressed = np.minimum(values, parameters.rise_knee + _SLOPE_BEYOND_KNEE * (values - parameters.rise_knee))
    return np.where(known, np.minimum(compressed, parameters.max_rise), np.nan)


@kernel
def fitting_sources(
    windows_s: NDArray[np.float32],
    counted: NDArray[np.bool_],
    sources: Integers,
    anchor: int,
    stations: Integers,
    delays_s: Floats,
    min_stations: int,
) -> Integers:
    """The sources that fit triggers at `min_stations` or more of the stations that are `counted` [source, station].

    `windows_s` is [source, station, wave, start or end]. The triggers are sorted by station, and `delays_s` are their
    times after the P arrival at the station `anchor`.
    """
    found = np.empty(len(sources), np.int64)
    count = 0
    for source in sources:
        anchor_travel_s = (windows_s[source, anchor, 0, 0] + windows_s[source, anchor, 0, 1]) / 2
        fitted = 0
        last_station = -1
        for row in range(len(stations)):
            station = stations[row]
            time_s = anchor_travel_s + delays_s[row]
            if station != last_station and counted[source, station]:
                fits_p = windows_s[source, station, 0, 0] < time_s < windows_s[source, station, 0, 1]
                if fits_p or windows_s[source, station, 1, 0] < time_s < windows_s[source, station, 1, 1]:
                    fitted += 1
                    last_station = station
        if fitted >= min_stations:
            found[count] = source
            count += 1
    return found[:count]


@kernel
def stack(
    rises: Floats,
    table_s: Floats,
    tolerance_s: Floats,
    station_order: Integers,
    sources: Integers,
    anchor: int,
    anchor_s: float,
    min_arrivals: int,
) -> tuple[int, float]:
    """Score = Σ z / √n, over the first n arrivals. Returns the best of the sources, and its score.

    Each source's origin time is such that its P reaches the station `anchor` at `anchor_s`. `rises` is [station, wave,
    step], and the tables are [source, station, wave]. An arrival's z is the greatest rise within its tolerance, minus
    what such a search gains in noise. Stations are added nearest first, and the score is the best along the way. A
    small event therefore need not show at the far stations, but every event must show at the near ones.
    """
    best = sources[0]
    best_score = -math.inf
    for source in sources:
        origin_s = anchor_s - table_s[source, anchor, 0]
        total = 0.0
        count = 0
        for station in station_order[source]:
            for wave in range(2):
                middle = (origin_s + table_s[source, station, wave]) / STEP_S
                reach = tolerance_s[source, station, wave] / STEP_S
                within_record = 0 <= middle - reach < middle + reach < rises.shape[2] - 1
                if not within_record or math.isnan(rises[station, wave, int(middle)]):
                    continue
                peak = -math.inf
                for step in range(int(middle - reach) + 1, int(middle + reach) + 1, 1 + int(reach / 6)):
                    value = rises[station, wave, step]
                    value -= (1 + 0.25 * abs(value)) * ((step - middle) / reach) ** 2  # favours the predicted time
                    if value > peak:
                        peak = value
                gain_in_noise = 2.5 * reach / (reach + 30)
                total = total + max(peak, _MIN_STACKED_RISE) - gain_in_noise
                count += 1
            enough = count >= min_arrivals or (count > 0 and station == station_order[source, -1])
            if enough and total / math.sqrt(count) > best_score:
                best = source
                best_score = total / math.sqrt(count)
    return best, best_score
