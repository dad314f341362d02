"""Differential times that were measured or imported, as the solvers take them."""

from collections import Counter

import numpy as np

from catalog.formats.hypodd.write import one_word
from catalog.records import DifferencesRecord
from locator.relocation import UNIT_WEIGHT_S, DifferentialTimes
from observatory.methods.base import Inputs
from observatory.methods.common.observations import Network
from observatory.methods.common.pairs import StartingEvents

MIN_COEFFICIENT = 0.7


def number_stations(inputs: Inputs, network: Network) -> dict[str, int | str]:
    """Make the stations of the given differential times known to the network."""
    times_s = {event.id: event.time_s for event in inputs.events}
    firsts = {row.station: row.first for record in inputs.differences for row in record.rows}
    return {code: network.number("", code, times_s.get(event) or 0.0) for code, event in firsts.items()}


def as_arrays(
    records: list[DifferencesRecord],
    inputs: Inputs,
    started: StartingEvents,
    stations: dict[str, int | str],
    p_only: bool,
    least_coefficient: float,
    left_out: Counter[str],
) -> DifferentialTimes:
    places, parts = {inputs.events[index].id: place for place, index in enumerate(started.indices)}, []
    places = {one_word(name): place for name, place in places.items()} | places
    known = {code: number for code, number in stations.items() if isinstance(number, int)}
    for record in records:
        firsts, seconds, codes, phases, times_s, weights = zip(*record.rows, strict=True)
        first, second = (np.array([places.get(name, -1) for name in ids]) for ids in (firsts, seconds))
        station, wave, weight = (
            np.array([known.get(code, -1) for code in codes]),
            (np.array(phases) == "S").astype(int),
            np.array(weights),
        )
        faults = {
            "event not selected, or not located": (first < 0) | (second < 0),
            "unknown station": station < 0,
            "P only": (wave == 1) & p_only,
            "weight or coefficient too low": weight < max(least_coefficient**2 * record.measured, 1e-5),
        }
        kept = np.ones(len(first), bool)
        for reason, faulty in faults.items():
            left_out[reason] += int(np.sum(kept & faulty))
            kept &= ~faulty
        first, second, origins_s = first[kept], second[kept], started.hypocentres.time_s
        travel_s = np.array(times_s)[kept] - (origins_s[first] - origins_s[second]) * record.of_arrivals
        parts.append((first, second, station[kept], wave[kept], travel_s, *[UNIT_WEIGHT_S / weight[kept]] * 2))
    return DifferentialTimes(*map(np.concatenate, zip(*parts, strict=True))) if parts else DifferentialTimes.none()
