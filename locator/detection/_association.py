"""Association by travel time.

Each trigger in turn is taken as a P arrival, which gives every node of a grid an origin time. The best node is the one
along whose P and S times the energy rises most, and finer grids around it refine the source. The candidates with the
highest scores are accepted first. An accepted event removes its triggers and its energy rises, which may uncover
another event that overlaps it.
"""

import heapq
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from locator._geodesy import move
from locator.arrays import Floats, Integers
from locator.detection._grid import trial_sources
from locator.detection._parameters import DEFAULT_ASSOCIATOR, AssociatorParameters
from locator.detection._stack import fitting_sources, stack, standardised
from locator.detection._triggers import Triggers
from locator.detection._unassociated import UnassociatedTriggers, lags_s, tolerances_s
from locator.traveltime import P, TravelTimes

_FINE_GRID = np.indices((5, 5, 5)).reshape(3, -1).T / 2 - 1  # offsets east, north and down, from -1 to 1
_FINE_GRID_REACHES = (0.8, 0.3)  # of the two finer grids, in spacings of the coarse one
_SPACING_ERRORS_S_KM = (0.04, 0.07)  # the error of a node's P and S times, for each km of spacing
_MIN_RIVALS = 3


@dataclass(frozen=True)
class Association:
    """An event found among triggers. Its source is a rough one, from a grid."""

    latitude: float
    """The latitude of the source, in degrees north."""
    longitude: float
    """Its longitude, in degrees east."""
    depth_km: float
    """Its depth, in km below sea level."""
    time_s: float
    """The origin time in s, on the same scale as the triggers' times."""
    score: float
    """The stack of energy rises along its P and S times, in standard deviations of the noise."""
    sure: bool
    """Whether the score alone was enough to accept it."""
    rows: Integers
    """The indices of the triggers that it explains."""


class _Candidate(NamedTuple):
    event: Association
    travel_s: Floats  # [station, wave]
    is_significant: bool  # if not, it is accepted only as a repeat of other events


class Associator:
    """Groups triggers into events, by stacking energy rises along the travel times from a grid of trial sources.

    A source's score is Σ z / √n over the n P and S arrivals at its nearest stations, where z is the energy rise at an
    arrival in standard deviations of the noise. A candidate with triggers at enough stations is accepted by any of
    three rules, whose thresholds are fields of `AssociatorParameters`:

    | Its score reaches  | And                                                              |
    |--------------------|------------------------------------------------------------------|
    | `sure_score` (5)   | nothing more is needed                                           |
    | `repeat_score` (4) | two accepted events had nearly the same travel times             |
    | `min_score` (3)    | its triggers are unlikely to line up by chance (`min_log_odds`)  |

    The grid and its travel times are computed once, so keep one associator for a network.
    """

    crossing_s: float
    """The longest time that P takes from the first station to the last, from any trial source, in s."""
    longest_s: float
    """The longest time from the first P to the last S, from any trial source, in s."""

    def __init__(self, times: TravelTimes, *, parameters: AssociatorParameters = DEFAULT_ASSOCIATOR) -> None:
        self._times = times
        self._parameters = parameters
        station_count = len(times.stations)
        self._paths = np.divmod(np.arange(2 * station_count), 2)

        nodes, spacing_km = trial_sources(times, parameters.grid_reach)
        table_s = np.array([self._travel_s(*node) for node in nodes.tolist()])
        inside = np.isfinite(table_s).all((1, 2))
        self._nodes = nodes[inside]
        self._spacing_km = spacing_km[inside]
        self._table_s = table_s[inside]  # [node, station, wave]
        self._station_order = self._table_s[:, :, P].argsort(1)  # for each node, the nearest station first

        lag_s = lags_s(self._table_s)
        spacing_error_s = np.minimum(self._spacing_km[:, None, None] * _SPACING_ERRORS_S_KM, 0.15 + 0.1 * lag_s)
        self._grid_tolerances_s = tolerances_s(self._table_s, parameters) + spacing_error_s
        half_widths_s = parameters.grid_tolerance_factor * self._grid_tolerances_s
        windows_s = np.array([self._table_s - half_widths_s, self._table_s + half_widths_s], np.float32)
        self._windows_s = np.ascontiguousarray(windows_s.transpose(1, 2, 3, 0))

        first = self._station_order[:, : max(parameters.first_stations, station_count // 4)]
        self._nodes_near = [np.flatnonzero((first == station).any(1)) for station in range(station_count)]
        self.crossing_s = float(lag_s[:, :, P].max())
        self.longest_s = float(lag_s.max())

    def _travel_s(self, latitude: float, longitude: float, depth_km: float) -> Floats:
        return self._times.predict(latitude, longitude, depth_km, *self._paths).time_s.reshape(-1, 2)

    def associate(
        self,
        triggers: Triggers,
        rises: NDArray[Any],
        start_s: float,
        least_stations: int = 4,
        improve: Callable[[Association], Association | None] = lambda event: event,
    ) -> list[Association]:
        """The events with triggers at `least_stations` stations or more, best first. No trigger belongs to two.

        `rises` is [station, wave, step]. It holds the energy rises of `locator.signal.sta_lta_triggers`: the
        vertical's for P and the horizontals' for S, at steps of `STEP_S` seconds from `start_s`, with NaN where there
        are no data. `improve` is called with each accepted event. It may return a better source, or None to reject it.
        """
        parameters = self._parameters
        unassociated = UnassociatedTriggers(
            triggers,
            np.array([standardised(station_rises, parameters) for station_rises in rises]),
            start_s,
            least_stations,
            self._among_nearest(rises, least_stations),
            parameters,
        )
        events: list[Association] = []
        candidates: dict[int, _Candidate] = {}  # by the trigger that each was found from
        rival_scores = defaultdict[int, list[float]](list)  # by trigger, of the clear candidates that explain it
        rejected = np.zeros(len(triggers.time_s), bool)

        # An entry is minus a score, a trigger, and how many events there were when it was scored. Untried ones lead.
        queue = [(-np.inf, row, 0) for row in np.flatnonzero(triggers.vertical).tolist()]
        while queue:
            _, row, event_count = heapq.heappop(queue)
            if not unassociated.free[row]:
                continue
            candidate = candidates.pop(row, None)
            if not candidate and len(rival_scores[row]) >= _MIN_RIVALS:
                # One of those rivals will probably take this trigger, so it waits behind them.
                heapq.heappush(queue, (0.01 - min(rival_scores.pop(row)), row, event_count))
            elif not candidate or self._overlaps(candidate.event, events[event_count:]):
                if best := self._best_candidate(unassociated, row):
                    candidates[row] = best
                    if best.event.score > parameters.clear_score and not events:
                        for explained in best.event.rows.tolist():
                            rival_scores[explained].append(best.event.score)
                    heapq.heappush(queue, (-best.event.score, row, len(events)))
            else:
                acceptable = candidate.is_significant or unassociated.is_repeat(candidate.travel_s)
                if not acceptable or rejected[candidate.event.rows].mean() >= parameters.max_rejected_share:
                    continue
                if event := improve(candidate.event):
                    travel_s = self._travel_s(event.latitude, event.longitude, event.depth_km)
                    events.append(replace(event, rows=unassociated.claim(event.time_s, travel_s)))
                else:
                    rejected[candidate.event.rows] = True
        return events

    def _among_nearest(self, rises: NDArray[Any], min_stations: int) -> NDArray[np.bool_]:
        """[node, station]: whether the station is one of the node's nearest. Stations without data are not counted."""
        recorded_share = np.isfinite(rises[:, P, ::200]).mean(1)
        ranks = np.cumsum(recorded_share[self._station_order], axis=1)
        max_rank = self._parameters.nearest_stations_factor * max(min_stations, self._parameters.nominal_stations)
        return np.take_along_axis(ranks, self._station_order.argsort(1), 1) <= max_rank

    def _overlaps(self, event: Association, others: list[Association]) -> bool:
        """Whether other events are near enough in time to have taken some of its triggers or energy rises."""
        return any(abs(other.time_s - event.time_s) < 2 * self.longest_s for other in others)

    def _best_candidate(self, unassociated: UnassociatedTriggers, anchor: int) -> _Candidate | None:
        """The best source whose P wave made the trigger `anchor`, unless no rule could accept it."""
        parameters = self._parameters
        trigger_s = float(unassociated.triggers.time_s[anchor])
        station = int(unassociated.triggers.station_index[anchor])
        rows = unassociated.between(trigger_s - self.crossing_s / 3, trigger_s + self.longest_s)
        if not unassociated.has_enough_stations(rows):
            return None
        nodes = self._nodes_fitting_triggers(unassociated, rows, station, trigger_s)
        if not len(nodes):
            return None

        node, score = self._stack(
            unassociated, self._table_s, self._grid_tolerances_s, self._station_order, nodes, station, trigger_s
        )
        station_is_quiet = unassociated.rates_hz[anchor] < parameters.noisy_rate_hz
        needed_score = parameters.min_score if station_is_quiet else parameters.repeat_score
        if score < needed_score * parameters.grid_score_share * unassociated.threshold_scale:
            return None

        source, travel_s, score = self._refine(unassociated, node, station, trigger_s)
        time_s = trigger_s - float(travel_s[station, P])
        rows = unassociated.fitting(time_s, travel_s)
        if not unassociated.has_enough_stations(rows) or score < parameters.min_score * unassociated.threshold_scale:
            return None

        sure = score >= parameters.sure_score
        min_log_odds = parameters.min_log_odds * unassociated.threshold_scale**2
        is_significant = sure or unassociated.log_odds_against_chance(rows, travel_s) >= min_log_odds
        if not is_significant and score < parameters.repeat_score:
            return None
        return _Candidate(Association(*source, time_s, score, sure, rows), travel_s, is_significant)

    def _nodes_fitting_triggers(
        self, unassociated: UnassociatedTriggers, rows: Integers, station: int, trigger_s: float
    ) -> Integers:
        """The nodes that fit triggers at enough of their nearest stations. This cheaply ends most triggers of noise."""
        stations = unassociated.triggers.station_index[rows]
        delays_s = unassociated.triggers.time_s[rows] - trigger_s
        by_station = stations.argsort(kind="stable")
        return fitting_sources(
            self._windows_s,
            unassociated.among_nearest,
            self._nodes_near[station],
            station,
            stations[by_station],
            delays_s[by_station],
            unassociated.min_stations,
        )

    def _refine(
        self, unassociated: UnassociatedTriggers, node: int, station: int, trigger_s: float
    ) -> tuple[tuple[float, float, float], Floats, float]:
        """The best source on finer grids around a node, its travel times and its score. The times are linearised."""
        latitude, longitude, depth_km = self._nodes[node].tolist()
        for reach in _FINE_GRID_REACHES:
            centre = self._times.predict(latitude, longitude, depth_km, *self._paths)
            steps_km = _FINE_GRID * self._spacing_km[node] * reach
            steps_km = steps_km[depth_km + steps_km[:, 2] >= min(self._times._top_km, depth_km)]
            table_s = (centre.time_s + steps_km @ centre.gradient_s_km.T).reshape(len(steps_km), -1, 2)
            within_s = tolerances_s(table_s, self._parameters)
            order = table_s[:, :, P].argsort(1)
            sources = np.arange(len(steps_km))
            best, score = self._stack(unassociated, table_s, within_s, order, sources, station, trigger_s)
            latitude, longitude = move(latitude, longitude, *steps_km[best, :2].tolist())
            depth_km += float(steps_km[best, 2])
        return (latitude, longitude, depth_km), table_s[best], score

    def _stack(
        self,
        unassociated: UnassociatedTriggers,
        table_s: Floats,
        within_s: Floats,
        station_order: Integers,
        sources: Integers,
        station: int,
        trigger_s: float,
    ) -> tuple[int, float]:
        elapsed_s = trigger_s - unassociated.start_s
        min_arrivals = int(self._parameters.min_stacked_arrivals)
        return stack(unassociated.rises, table_s, within_s, station_order, sources, station, elapsed_s, min_arrivals)
