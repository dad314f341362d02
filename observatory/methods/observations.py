"""From an event's picks to what a solver takes, with a reason for each pick that is set aside."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from catalog.inventory import Inventory, sensor_elevation_m
from catalog.records import (
    UNUSED_WEIGHT_CODE,
    ArrivalRecord,
    ModelRecord,
    PickRecord,
    StationRecord,
    stated_uncertainty_s,
)
from locator.location import Picks
from locator.traveltime import P, S, Station
from observatory.methods.base import Settings, setting

# The names under which a first arrival is picked.
FIRST_ARRIVALS = {
    name: wave
    for letter, wave in (("P", P), ("S", S))
    for name in (letter, letter.lower(), *(letter + end for end in "gnb*1GNB"))
}


class PickSettings(Settings):
    phases: Literal["PS", "P"] = setting("PS", "Phases", "Use P and S picks, or P alone.", folded=True)
    p_uncertainty_s: float = setting(
        0.1, "P uncertainty (s)", "For picks that state none.", folded=True, ge=1e-5, le=10
    )
    s_uncertainty_s: float = setting(
        0.2, "S uncertainty (s)", "For picks that state none.", folded=True, ge=1e-5, le=10
    )
    vp_vs: float = setting(1.73, "Vp/Vs", "Gives Vs where the model has none.", folded=True, gt=1, le=5)


@dataclass(frozen=True)
class Observed:
    picks: Picks
    used: list[PickRecord]
    set_aside: list[ArrivalRecord]


class Network:
    """The stations that picks have called for so far, numbered as the solvers will know them."""

    def __init__(self, stations: Sequence[StationRecord], model: ModelRecord, settings: PickSettings) -> None:
        self.stations: list[Station] = []
        self.top_km = -max((station.elevation_m for station in stations), default=0.0) / 1000
        self._inventory, self._delays_s, self._settings = Inventory(stations), model.delays_s, settings
        self._numbers: dict[int, int] = {}

    def number(self, network: str, code: str, time_s: float) -> int | str:
        """The station's number, or the reason why it has none."""
        found = self._inventory.find(network, code, time_s)
        if isinstance(found, str):
            return found
        if found not in self._numbers:
            record, delays_s = self._inventory.stations[found], self._delays_s.get(code, (0.0, 0.0))
            self._numbers[found] = len(self.stations)
            self.stations.append(
                Station(code, record.latitude, record.longitude, sensor_elevation_m(record), *delays_s)
            )
        return self._numbers[found]

    def observe(self, picks: Sequence[PickRecord]) -> Observed:
        defaults_s = self._settings.p_uncertainty_s, self._settings.s_uncertainty_s
        usable, set_aside = [], []
        first: dict[tuple[int, int], PickRecord] = {}
        for pick in picks:
            wave, station = FIRST_ARRIVALS.get(pick.phase), self.number(pick.network, pick.station, pick.time_s)
            if isinstance(station, str):
                set_aside.append(ArrivalRecord(pick.id, note=station))
            elif wave is None:
                set_aside.append(ArrivalRecord(pick.id, note="not a first arrival"))
            elif pick.weight_code == UNUSED_WEIGHT_CODE:
                set_aside.append(ArrivalRecord(pick.id, note="weight 4"))
            elif wave == S and self._settings.phases == "P":
                set_aside.append(ArrivalRecord(pick.id, note="P only"))
            else:
                usable.append((pick, station, wave))
                rival = first.setdefault((station, wave), pick)
                if rival is not pick and (pick.automatic, pick.time_s) < (rival.automatic, rival.time_s):
                    first[station, wave] = pick

        used = []
        rows: list[float] = []
        for pick, station, wave in usable:
            rival = first[station, wave]
            if pick.automatic and not rival.automatic:
                set_aside.append(ArrivalRecord(pick.id, note="an analyst has picked this phase"))
            elif pick.phase != rival.phase:
                set_aside.append(ArrivalRecord(pick.id, note=f"later than {rival.phase}"))
            else:
                used.append(pick)
                rows += (
                    station,
                    wave,
                    pick.time_s,
                    pick.uncertainty_s or stated_uncertainty_s(pick) or defaults_s[wave],
                )
        stations, waves, times_s, sigmas_s = np.array(rows, dtype=np.float64).reshape(-1, 4).T
        return Observed(Picks(stations.astype(np.int64), waves.astype(np.int64), times_s, sigmas_s), used, set_aside)
