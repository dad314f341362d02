"""The triggers of a network."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from locator.arrays import Floats, Integers


@dataclass(frozen=True)
class Triggers:
    """The triggers of a network, in order of time. Each array has an entry for each trigger."""

    station_index: Integers
    """The index of its station, among the stations of the travel times."""
    time_s: Floats
    """Its time, in s from any fixed instant."""
    vertical: NDArray[np.bool_]
    """True if the vertical triggered, and False if only the horizontals did. Only the former are tried as P."""


def coincidences(triggers: Triggers, least_stations: int, window_s: float) -> Iterator[Integers]:
    """A coincidence trigger, which needs no positions and no model. It yields the rows of each group of triggers.

    A group has triggers at `least_stations` stations or more, within `window_s` seconds of its first.
    """
    ends = np.searchsorted(triggers.time_s, triggers.time_s + window_s, "right")
    first = 0
    while first < len(ends):
        if len(set(triggers.station_index[first : ends[first]].tolist())) >= least_stations:
            rows = np.arange(first, ends[first])
            if not _begins_with_noise(triggers, rows, least_stations):
                yield rows
                first = ends[first]
                continue
        first += 1


def _begins_with_noise(triggers: Triggers, rows: Integers, min_stations: int) -> bool:
    """A lone first trigger is noise if it comes well ahead of a group that has enough stations without it."""
    gaps_s = np.diff(triggers.time_s[rows])
    others_suffice = len(set(triggers.station_index[rows[1:]].tolist())) >= max(min_stations, 3)
    return others_suffice and bool(gaps_s[0] > gaps_s[1:min_stations].sum())


def chance_rates_hz(triggers: Triggers) -> Floats:
    """How often each trigger's station triggers in the two minutes on either side, leaving out the nearest 5 s."""
    rates_hz = np.empty(len(triggers.time_s))
    for station in np.unique(triggers.station_index):
        own = triggers.station_index == station
        edges = np.searchsorted(triggers.time_s[own], triggers.time_s[own] + np.array([[-125], [-5], [5], [125]]))
        rates_hz[own] = (edges[1] - edges[0] + edges[3] - edges[2] + 1) / 240
    return rates_hz
