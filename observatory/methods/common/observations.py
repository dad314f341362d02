"""From an event's picks to what a solver takes, with a reason for each pick that is set aside."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from catalog.records import (
    UNUSED_WEIGHT_CODE,
    ArrivalRecord,
    ModelRecord,
    PickRecord,
    StationRecord,
    stated_uncertainty_s,
)
from catalog.records.inventory import Inventory, sensor_elevation_m
from locator.location import Picks
from locator.messages import Message
from locator.traveltime import P, S, Station
from observatory.methods.common.reasons import P_ONLY
from observatory.methods.settings import Settings, setting

# The names under which a first arrival is picked.
FIRST_ARRIVALS = {
    name: wave
    for letter, wave in (("P", P), ("S", S))
    for name in (letter, letter.lower(), *(letter + end for end in "gnb*1GNB"))
}


_NOT_FIRST_ARRIVAL = Message("not a first arrival")
_UNUSED_WEIGHT = Message("weight 4")


class UncertaintySettings(Settings):
    p_uncertainty_s: float = setting(
        0.1, "P uncertainty (s)", "For picks that state none.", folded=True, ge=1e-5, le=10
    )
    s_uncertainty_s: float = setting(
        0.2, "S uncertainty (s)", "For picks that state none.", folded=True, ge=1e-5, le=10
    )


class PickSettings(UncertaintySettings):
    phases: Literal["PS", "P"] = setting("PS", "Phases", "Use P and S picks, or P alone.", folded=True)
    vp_vs: float = setting(
        1.73, "Vp/Vs if the model has no Vs", "A model's own Vs is always used.", folded=True, gt=1, le=5
    )


@dataclass(frozen=True)
class Observed:
    """An event's picks: those that are used, both as a solver's arrays and as records, and those set aside."""

    picks: Picks
    used: list[PickRecord]
    set_aside: list[ArrivalRecord]


class Network:
    """The stations that picks have named so far, numbered as the solvers will know them."""

    def __init__(self, stations: Sequence[StationRecord], model: ModelRecord, settings: PickSettings) -> None:
        self.stations: list[Station] = []
        self.top_km = -max((station.elevation_m for station in stations), default=0.0) / 1000
        self._inventory = Inventory(stations)
        self._delays_s = model.delays_s
        self._settings = settings
        self._numbers: dict[int, int] = {}

    def number(self, network: str, code: str, time_s: float) -> int | str:
        """The station's number, or the reason why it has none."""
        found = self._inventory.find(network, code, time_s)
        if isinstance(found, str):
            return found
        if found not in self._numbers:
            record = self._inventory.stations[found]
            delays_s = self._delays_s.get(code, (0.0, 0.0))
            self._numbers[found] = len(self.stations)
            self.stations.append(
                Station(code, record.latitude, record.longitude, sensor_elevation_m(record), *delays_s)
            )
        return self._numbers[found]

    def observe(self, picks: Sequence[PickRecord]) -> Observed:
        defaults_s = self._settings.p_uncertainty_s, self._settings.s_uncertainty_s
        used: list[PickRecord] = []
        rows: list[float] = []
        set_aside = []
        skipped_wave = S if self._settings.phases == "P" else None
        for pick in picks:
            wave = FIRST_ARRIVALS.get(pick.phase)
            station = self.number(pick.network, pick.station, pick.time_s)
            if isinstance(station, str):
                set_aside.append(ArrivalRecord(pick.id, note=station))
            elif wave is None:
                set_aside.append(ArrivalRecord(pick.id, note=_NOT_FIRST_ARRIVAL))
            elif pick.weight_code == UNUSED_WEIGHT_CODE:
                set_aside.append(ArrivalRecord(pick.id, note=_UNUSED_WEIGHT))
            elif wave == skipped_wave:
                set_aside.append(ArrivalRecord(pick.id, note=P_ONLY))
            else:
                used.append(pick)
                rows += (
                    station,
                    wave,
                    pick.time_s,
                    pick.uncertainty_s or stated_uncertainty_s(pick) or defaults_s[wave],
                )
        table = np.array(rows, dtype=np.float64).reshape(-1, 4)
        paths = list(zip(rows[::4], rows[1::4], strict=True))
        if len(set(paths)) < len(paths):
            notes = _duplicate_notes(used, paths)
            set_aside += [ArrivalRecord(pick.id, note=note) for pick, note in zip(used, notes, strict=True) if note]
            used = [pick for pick, note in zip(used, notes, strict=True) if not note]
            table = table[np.array(notes) == ""]
        stations, waves, times_s, sigmas_s = table.T.copy()
        return Observed(Picks(stations.astype(np.int64), waves.astype(np.int64), times_s, sigmas_s), used, set_aside)


def _duplicate_notes(picks: Sequence[PickRecord], paths: Sequence[tuple[float, float]]) -> list[str]:
    """Why each pick gives way to another of the same wave at its station, or nothing if it does not."""
    ranked = sorted(zip(paths, picks, strict=True), key=lambda pair: (pair[1].automatic, pair[1].time_s), reverse=True)
    first = dict(ranked)

    def note(pick: PickRecord, chosen: PickRecord) -> str:
        if pick.automatic and not chosen.automatic:
            return Message("an analyst has picked this phase")
        if pick is chosen:
            return ""
        if pick.phase == chosen.phase:
            return Message("later than another {phase}", phase=chosen.phase)
        return Message("later than {phase}", phase=chosen.phase)

    return [note(pick, first[path]) for pick, path in zip(picks, paths, strict=True)]
