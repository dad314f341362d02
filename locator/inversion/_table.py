"""The picks of many events as flat arrays, event after event, and the hypocentres that they give."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from locator.arrays import Floats, Integers
from locator.inversion._noise import OUTLIER_DISTRIBUTION
from locator.location import Location, LocationError
from locator.location._descent import Trial
from locator.location._misfit import MIXTURE, ORIGIN, Problem
from locator.location._results import MAX_DEPTH_KM, measure_solution, to_location
from locator.messages import Message
from locator.relocation import Hypocentres, PickTable
from locator.relocation._data import check_indices
from locator.traveltime._medium import TIME, Medium

Mask = NDArray[np.bool_]

_HELD_OUT_SHARE = 0.1
_MIN_KEPT = 7  # no picks are held out of an event that would keep fewer


@dataclass(frozen=True)
class Table:
    """A row for each ray. Times count from the event's starting origin time. An infinite sigma marks no pick."""

    event: Integers
    path: Integers  # 2 * station + wave
    time_s: Floats
    sigma_s: Floats
    event_count: int
    station_count: int

    @cached_property
    def firsts(self) -> Integers:
        """Each event's first row, followed by the number of rows."""
        return np.searchsorted(self.event, np.arange(self.event_count + 1))

    @cached_property
    def wave(self) -> Integers:
        return self.path % 2

    @cached_property
    def picked(self) -> Mask:
        return np.isfinite(self.sigma_s)

    def without(self, rows: Mask) -> Self:
        return replace(self, sigma_s=np.where(rows, np.inf, self.sigma_s))

    def only(self, events: Integers) -> Self:
        """The table of some events, which are given in rising order. They are numbered again from 0."""
        rows = np.isin(self.event, events)
        columns: dict[str, Any] = {name: getattr(self, name)[rows] for name in ("path", "time_s", "sigma_s")}
        return replace(self, event=np.searchsorted(events, self.event[rows]), event_count=len(events), **columns)

    def residual_s(self, hypocentres: Floats, rays: Floats) -> Floats:
        return self.time_s - hypocentres[self.event, ORIGIN] - rays[:, TIME]


def tabulate(start: Hypocentres, picks: PickTable, station_count: int) -> Table:
    event, station, wave = (
        np.asarray(column, np.int64) for column in (picks.event_index, picks.station_index, picks.wave)
    )
    check_indices(event, len(start.time_s), "events")
    check_indices(station, station_count, "stations")
    check_indices(wave, 2, "waves")
    if (np.diff(event) < 0).any():
        raise ValueError("the picks must be in the order of their events")
    time_s = picks.time_s - np.asarray(start.time_s)[event]
    sigma_s = np.asarray(picks.uncertainty_s, float)
    if not (np.isfinite(time_s + sigma_s).all() and (sigma_s > 0).all()):
        raise ValueError(Message("pick times must be finite, and uncertainties finite and above zero"))
    if not len(event) or np.bincount(event, minlength=len(start.time_s)).min() < 5:
        raise ValueError(Message("every event needs at least five picks"))
    return Table(event, 2 * station + wave, time_s, sigma_s, len(start.time_s), station_count)


def hold_out(table: Table) -> Mask:
    """Choose a tenth of the picks, the same ones each time, from the events that can spare them."""
    drawn = (np.random.default_rng(0).random(len(table.event)) < _HELD_OUT_SHARE) & table.picked
    kept = np.bincount(table.event, table.picked & ~drawn, table.event_count)
    return drawn & (kept >= _MIN_KEPT)[table.event]


def locations(
    medium: Medium,
    table: Table,
    start: Hypocentres,
    hypocentres: Floats,
    rays: Floats,
    sigma_s: Floats,
    top_km: float,
) -> list[Location | str]:
    """Each event as a locator would report it, with the model taken as exact; or why it has no location."""
    found: list[Location | str] = []
    for event, (first, end) in enumerate(zip(table.firsts[:-1], table.firsts[1:], strict=True)):
        rows = first + np.flatnonzero(table.picked[first:end])
        problem = Problem(
            table.path[rows], table.time_s[rows], sigma_s[rows], top_km, MAX_DEPTH_KM, *OUTLIER_DISTRIBUTION
        )
        measures = measure_solution(medium, problem, MIXTURE, Trial(hypocentres[event].copy(), rays[rows], 0.0), 0.0)
        try:
            found.append(to_location(medium, problem, float(start.time_s[event]), measures))
        except LocationError as error:
            found.append(str(error))
    return found
