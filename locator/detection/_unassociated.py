"""The triggers and energy rises that no event has taken yet."""

import numpy as np
from numpy.typing import NDArray

from locator.arrays import Floats, Integers
from locator.detection._parameters import AssociatorParameters
from locator.detection._stack import STEP_S
from locator.detection._triggers import Triggers, chance_rates_hz
from locator.traveltime import P, S


def lags_s(table_s: Floats) -> Floats:
    """Travel times [..., station, wave], counted from each source's first P arrival."""
    return np.asarray(table_s - table_s[..., P].min(-1)[..., None, None])


def tolerances_s(table_s: Floats, parameters: AssociatorParameters) -> Floats:
    """How far an onset may lie from each travel time, through its own error and the model's."""
    return parameters.tolerance_s + parameters.tolerance_growth * lags_s(table_s)


def _coda_end_s(s_travel_s: float) -> float:
    """When an event's later phases have passed a station, counted from the origin time."""
    return 1.5 * s_travel_s + 2


class UnassociatedTriggers:
    """The state of one association. A `travel_s` is one source's travel times, as [station, wave]."""

    def __init__(
        self,
        triggers: Triggers,
        rises: Floats,
        start_s: float,
        min_stations: int,
        among_nearest: NDArray[np.bool_],
        parameters: AssociatorParameters,
    ) -> None:
        self.triggers = triggers
        self.rises = rises  # [station, wave, step], standardised
        self.start_s = start_s  # of the rises
        self.min_stations = min_stations
        self.among_nearest = among_nearest  # [node, station]
        self.free = np.ones(len(triggers.time_s), bool)
        self.rates_hz = chance_rates_hz(triggers)
        self.threshold_scale = min(min_stations / parameters.nominal_stations, 1)
        self._parameters = parameters
        self._accepted_lags_s: list[Floats] = []

    def between(self, start_s: float, end_s: float) -> Integers:
        """The rows of the free triggers between two times."""
        first, last = np.searchsorted(self.triggers.time_s, (start_s, end_s))
        return np.asarray(first + np.flatnonzero(self.free[first:last]))

    def has_enough_stations(self, rows: Integers) -> bool:
        return len(set(self.triggers.station_index[rows].tolist())) >= self.min_stations

    def fitting(self, time_s: float, travel_s: Floats) -> Integers:
        """The rows of the free triggers that fit the P or the S time of an event."""
        rows = self.between(time_s, time_s + 1.1 * travel_s.max() + 1)
        stations = self.triggers.station_index[rows]
        residuals_s = self.triggers.time_s[rows, None] - time_s - travel_s[stations]
        within_s = self._parameters.trigger_tolerance_factor * tolerances_s(travel_s, self._parameters)[stations]
        return np.asarray(rows[(np.abs(residuals_s) < within_s).any(1)])

    def log_odds_against_chance(self, rows: Integers, travel_s: Floats) -> float:
        """-Σ ln p, where p is the chance that a station triggers within the tolerance of its P or S time anyway.

        One trigger sets the origin time and is no evidence, so the sum is scaled by (n - 1) / n.
        """
        windows_s = 2 * tolerances_s(travel_s, self._parameters).sum(1)
        chances = windows_s[self.triggers.station_index[rows]] * self.rates_hz[rows]
        return float(-np.log(np.minimum(chances, 1)).sum() * (1 - 1 / len(rows)))

    def is_repeat(self, travel_s: Floats) -> bool:
        """Whether enough accepted events had nearly the same travel times."""
        own_s = lags_s(travel_s)
        within_s = self._parameters.repeat_tolerance_factor * tolerances_s(travel_s, self._parameters)
        repeats = sum(bool((np.abs(other_s - own_s) < within_s).all()) for other_s in self._accepted_lags_s)
        return repeats >= self._parameters.min_repeats

    def claim(self, time_s: float, travel_s: Floats) -> Integers:
        """Give an event its triggers, blank its arrivals, and discount its coda. Returns the rows of its triggers."""
        parameters = self._parameters
        self._accepted_lags_s.append(lags_s(travel_s))
        rows = self.fitting(time_s, travel_s)
        self.free[rows] = False

        later = self.between(time_s, time_s + _coda_end_s(travel_s.max()))
        in_coda = later[self.triggers.time_s[later] > time_s + travel_s[self.triggers.station_index[later], P]]
        self.rates_hz[in_coda] = np.maximum(self.rates_hz[in_coda], parameters.coda_rate_hz)

        def step_at(after_origin_s: float) -> int:
            return max(round((time_s + after_origin_s - self.start_s) / STEP_S), 0)

        margins_s = tolerances_s(travel_s, parameters) + parameters.arrival_margin_s
        for rises, arrivals_s, within_s in zip(self.rises, travel_s, margins_s, strict=True):
            rises[:, step_at(arrivals_s[P]) : step_at(_coda_end_s(arrivals_s[S]))] -= parameters.coda_penalty
            for from_s, to_s in zip(arrivals_s - within_s, arrivals_s + within_s, strict=True):
                rises[:, step_at(from_s) : step_at(to_s)] = np.nan
        return rows
