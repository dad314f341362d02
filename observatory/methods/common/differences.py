"""Differential times that were measured or imported, as the solvers take them."""

from collections import Counter

import numpy as np

from catalog.formats.hypodd.write import one_word
from catalog.records import DifferencesRecord
from locator.messages import Message
from locator.relocation import UNIT_WEIGHT_S, DifferentialTimes
from observatory.methods.base import Inputs
from observatory.methods.common.observations import Network
from observatory.methods.common.pairs import StartingEvents
from observatory.methods.common.reasons import P_ONLY, UNKNOWN_STATION

MIN_COEFFICIENT = 0.7  # a time that Nido measured with a lower correlation coefficient is not used by default


def number_stations(inputs: Inputs, network: Network) -> dict[str, int | str]:
    """Make the stations of the given differential times known to the network."""
    times_s = {event.id: event.time_s for event in inputs.events}
    first_ids = {row.station: row.first for record in inputs.differences for row in record.rows}
    return {code: network.number("", code, times_s.get(event) or 0.0) for code, event in first_ids.items()}


def as_arrays(
    records: list[DifferencesRecord],
    inputs: Inputs,
    started: StartingEvents,
    stations: dict[str, int | str],
    p_only: bool,
    min_coefficient: float,
    left_out: Counter[str],
) -> DifferentialTimes:
    places = {inputs.events[index].id: place for place, index in enumerate(started.indices)}
    parts = []
    places = {one_word(name): place for name, place in places.items()} | places
    known = {code: number for code, number in stations.items() if isinstance(number, int)}
    for record in records:
        first_ids, second_ids, codes, phases, times_s, weights = zip(*record.rows, strict=True)
        first, second = (np.array([places.get(name, -1) for name in ids]) for ids in (first_ids, second_ids))
        station = np.array([known.get(code, -1) for code in codes])
        wave = (np.array(phases) == "S").astype(int)
        weight = np.array(weights)
        faults = {
            Message("event not selected, or not located"): (first < 0) | (second < 0),
            UNKNOWN_STATION: station < 0,
            P_ONLY: (wave == 1) & p_only,
            Message("weight or coefficient too low"): weight < max(min_coefficient**2 * record.measured, 1e-5),
        }
        usable = np.ones(len(first), bool)
        for reason, faulty in faults.items():
            left_out[reason] += int(np.sum(usable & faulty))
            usable &= ~faulty
        first = first[usable]
        second = second[usable]
        origins_s = started.hypocentres.time_s
        travel_s = np.array(times_s)[usable] - (origins_s[first] - origins_s[second]) * record.of_arrivals
        parts.append((first, second, station[usable], wave[usable], travel_s, *[UNIT_WEIGHT_S / weight[usable]] * 2))
    return DifferentialTimes(*map(np.concatenate, zip(*parts, strict=True))) if parts else DifferentialTimes.none()
