"""The settings of relocation, and the differential times that they select."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from pydantic import field_validator

from catalog.formats import values
from catalog.formats.hypodd.write import one_word
from catalog.records import DifferencesRecord
from locator._jit import Integers
from locator.relocation import DifferentialTimes, IterationSet, Pairing
from locator.relocation._data import UNIT_WEIGHT_S
from locator.relocation._selection import well_surrounded, within_reach
from locator.traveltime import TravelTimes
from observatory.methods.base import Inputs, setting
from observatory.methods.observations import Network
from observatory.methods.pairs import PairSettings, Started, pair

LEAST_COEFFICIENT = 0.7
_KM: dict[str, Any] = {"folded": True, "gt": 0}


def parse_schedule(text: str) -> list[IterationSet]:
    """hypoDD's rows, on lines of their own or between semicolons. A negative number switches its item off."""
    sets = []
    for row in filter(str.strip, re.split(r"[;\n]", text)):
        numbers = [max(values.number(word), 0.0) for word in row.replace(",", " ").split()]
        if len(numbers) != 10 or not 1 <= numbers[0] <= 1000:
            raise ValueError(f"'{row.strip()}' is not NITER WTCCP WTCCS WRCC WDCC WTCTP WTCTS WRCT WDCT DAMP")
        sets.append(
            IterationSet(
                iterations=int(numbers[0]),
                correlation_weights=(numbers[1], numbers[2]),
                correlation_residual_cutoff=numbers[3] or None,
                correlation_separation_km=numbers[4] or None,
                catalogue_weights=(numbers[5], numbers[6]),
                catalogue_residual_cutoff=numbers[7] or None,
                catalogue_separation_km=numbers[8] or None,
                damping=numbers[9],
            )
        )
    return sets


class RelocateSettings(PairSettings):
    data: Literal["both", "catalogue", "correlation"] = setting(
        "both", "Differential times", "From picks, from waveforms, or both."
    )
    min_coefficient: float = setting(
        LEAST_COEFFICIENT, "Least coefficient", "Of the correlations that Nido measured.", folded=True, ge=0, le=1
    )
    cluster_catalogue_links: int = setting(
        0, "OBSCT", "Catalogue times that a pair needs to join a cluster.", folded=True, ge=0
    )
    cluster_correlation_links: int = setting(
        0, "OBSCC", "Likewise correlation times. With both kinds, the sum counts.", folded=True, ge=0
    )
    cluster_distance_km: float | None = setting(
        None, "DIST (km)", "The greatest distance from the events' centroid to a station.", **_KM
    )
    min_station_km: float | None = setting(None, "MINDS (km)", "The least distance from a pair to a station.", **_KM)
    max_station_km: float | None = setting(None, "MAXDS (km)", "The greatest, for every kind of time.", **_KM)
    max_gap_deg: float | None = setting(
        None, "MAXGAP (°)", "A pair with a wider gap between its stations is dropped.", **_KM
    )
    only_cluster: int | None = setting(None, "CID", "Relocate this cluster alone; 1 is the largest.", folded=True, ge=1)
    only_events: str | None = setting(None, "Only the ids", "In files: relocate these events alone.", folded=True)
    start: Literal["catalogue", "centroid"] = setting(
        "catalogue", "Start from", "Each event's origin, or its cluster's centroid.", folded=True
    )
    prior_km: float | None = setting(
        None, "Prior (km)", "How far the starts may be wrong. Chosen from the data if blank.", **_KM
    )
    min_depth_km: float | None = setting(
        None, "Least depth (km)", "By default, that of the highest station.", folded=True, ge=-9, le=800
    )
    schedule: str | None = setting(
        None,
        "Iteration sets",
        "A row for each, as in hypoDD: NITER WTCCP WTCCS WRCC WDCC WTCTP WTCTS WRCT WDCT DAMP. "
        "If blank, weights and damping follow the data.",
        folded=True,
        lines=True,
    )

    @field_validator("schedule")
    @classmethod
    def _readable(cls, text: str | None) -> str | None:
        return text if text and parse_schedule(text) else None

    @property
    def links_for_a_cluster(self) -> int:
        return self.cluster_catalogue_links * (self.data != "correlation") + self.cluster_correlation_links * (
            self.data != "catalogue"
        )


@dataclass(frozen=True)
class Linked:
    catalogue: DifferentialTimes
    correlation: DifferentialTimes
    pairing: Pairing | None  # None if the catalogue times came ready made
    left_out: Counter[str]  # times, by the reason


@dataclass(frozen=True)
class Prepared:
    network: Network
    times: TravelTimes | None
    started: Started
    linked: Linked
    clusters: Integers
    grids: dict[str, Any]


def number_stations(inputs: Inputs, network: Network) -> dict[str, int | str]:
    """Make the stations of the given differential times known to the network."""
    times_s = {event.id: event.time_s for event in inputs.events}
    firsts = {row.station: row.first for record in inputs.differences for row in record.rows}
    return {code: network.number("", code, times_s.get(event) or 0.0) for code, event in firsts.items()}


def link(
    inputs: Inputs, started: Started, network: Network, stations: dict[str, int | str], settings: RelocateSettings
) -> Linked:
    """Catalogue times are made from picks. Ready-made ones serve only where there are no picks."""
    left_out: Counter[str] = Counter()
    catalogue, correlation, pairing = DifferentialTimes.none(), DifferentialTimes.none(), None

    def given(correlated: bool) -> DifferentialTimes:
        records = [each for each in inputs.differences if each.correlated == correlated]
        return _as_arrays(records, inputs, started, stations, settings, left_out)

    if settings.data != "correlation":
        catalogue, pairing = pair(started, network, settings) if started.records else (given(False), None)
    if settings.data != "catalogue":
        correlation = given(True)
    kinds = []
    for times in (catalogue, correlation):
        limits_km = settings.cluster_distance_km, settings.min_station_km, settings.max_station_km
        if any(limits_km) and len(times):
            kept = within_reach(started.hypocentres, network.stations, times, *limits_km)
            times, left_out["station too near or too far"] = (
                times[kept],
                left_out["station too near or too far"] + int(np.sum(~kept)),
            )
        if settings.max_gap_deg and len(times):
            kept = well_surrounded(started.hypocentres, network.stations, times, settings.max_gap_deg)
            times, left_out["gap too wide"] = times[kept], left_out["gap too wide"] + int(np.sum(~kept))
        kinds.append(times)
    return Linked(kinds[0], kinds[1], pairing, +left_out)


def _as_arrays(
    records: list[DifferencesRecord],
    inputs: Inputs,
    started: Started,
    stations: dict[str, int | str],
    settings: RelocateSettings,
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
            "P only": (wave == 1) & (settings.phases == "P"),
            "weight or coefficient too low": weight < max(settings.min_coefficient**2 * record.measured, 1e-5),
        }
        kept = np.ones(len(first), bool)
        for reason, faulty in faults.items():
            left_out[reason] += int(np.sum(kept & faulty))
            kept &= ~faulty
        first, second, origins_s = first[kept], second[kept], started.hypocentres.time_s
        travel_s = np.array(times_s)[kept] - (origins_s[first] - origins_s[second]) * record.of_arrivals
        parts.append((first, second, station[kept], wave[kept], travel_s, *[UNIT_WEIGHT_S / weight[kept]] * 2))
    return DifferentialTimes(*map(np.concatenate, zip(*parts, strict=True))) if parts else DifferentialTimes.none()
