"""The differential times that the settings of a relocation select."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from locator.arrays import Integers
from locator.messages import Message
from locator.relocation import DifferentialTimes, Pairing, within_distance_limits, within_gap_limit
from locator.traveltime import TravelTimes
from observatory.methods.base import Inputs
from observatory.methods.common.differences import as_arrays
from observatory.methods.common.observations import Network
from observatory.methods.common.pairs import StartingEvents, pair
from observatory.methods.relocate.settings import RelocateSettings


@dataclass(frozen=True)
class SelectedTimes:
    catalogue: DifferentialTimes
    correlation: DifferentialTimes
    pairing: Pairing | None  # None if the catalogue times came ready made
    left_out: Counter[str]  # times, by the reason


@dataclass(frozen=True)
class PreparedRelocation:
    network: Network
    times: TravelTimes | None
    started: StartingEvents
    linked: SelectedTimes
    clusters: Integers
    grids: dict[str, Any]


def link(
    inputs: Inputs,
    started: StartingEvents,
    network: Network,
    stations: dict[str, int | str],
    settings: RelocateSettings,
) -> SelectedTimes:
    """Catalogue times are made from picks. Ready-made ones serve only where there are no picks."""
    left_out: Counter[str] = Counter()
    catalogue = DifferentialTimes.none()
    correlation = DifferentialTimes.none()
    pairing = None

    def given(correlated: bool) -> DifferentialTimes:
        records = [record for record in inputs.differences if record.correlated == correlated]
        return as_arrays(records, inputs, started, stations, settings.phases == "P", settings.min_coefficient, left_out)

    if settings.data != "correlation":
        catalogue, pairing = pair(started, network, settings) if started.records else (given(False), None)
    if settings.data != "catalogue":
        correlation = given(True)
    kinds = []
    for times in (catalogue, correlation):
        limits_km = settings.cluster_distance_km, settings.min_station_km, settings.max_station_km
        if any(limits_km) and len(times):
            within = within_distance_limits(started.hypocentres, network.stations, times, *limits_km)
            times = times[within]
            left_out[Message("station too near or too far")] += int(np.sum(~within))
        if settings.max_gap_deg and len(times):
            within = within_gap_limit(started.hypocentres, network.stations, times, settings.max_gap_deg)
            times = times[within]
            left_out[Message("gap too wide")] += int(np.sum(~within))
        kinds.append(times)
    return SelectedTimes(kinds[0], kinds[1], pairing, +left_out)
