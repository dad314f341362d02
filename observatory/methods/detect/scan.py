"""Detection within one stretch of time: trigger, associate, pick, locate, and judge."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from catalog.records import OriginRecord
from catalog.waveforms.recordings import Span
from locator.arrays import Floats
from locator.detection import STEP_S, Association, Associator, Triggers, coincidences
from locator.signal import TriggerBand, sta_lta_triggers
from locator.traveltime import P, S
from observatory.methods.common.findings import Finding, alike
from observatory.methods.common.sensors import Sensor
from observatory.methods.pick.autopick import NetworkLocator, blind_picks

_TOGETHER_S = 0.5  # triggers of a station's components within this are one
_PLACE = ("latitude", "longitude", "depth_km", "time_s")


def _subset(triggers: Triggers, rows: NDArray[np.bool_]) -> Triggers:
    return Triggers(triggers.station_index[rows], triggers.time_s[rows], triggers.vertical[rows])


class Scan:
    """Here a trigger's station index points into `sensors`."""

    def __init__(self, locator: NetworkLocator, sensors: Sequence[Sensor], span_s: Span, least_stations: int) -> None:
        self.locator, self.sensors, self.least_stations = locator, sensors, least_stations
        self.found, self.associated = list[Finding](), False
        self._steps_s = STEP_S * np.arange(math.floor(span_s[0] / STEP_S), math.ceil(span_s[1] / STEP_S))
        self._rises = np.full((len(locator.network.stations), 2, len(self._steps_s)), np.nan, np.float32)

    def trigger(self, bands: Sequence[TriggerBand], ratio: float) -> None:
        rows = []
        for index, sensor in enumerate(self.sensors):
            up, across = (self._sensed(sensor, wave, bands, ratio) for wave in (P, S))
            alone = np.r_[up, np.inf][np.searchsorted(up, across - _TOGETHER_S)] > across + _TOGETHER_S
            rows += [(time_s, index, True) for time_s in up] + [(time_s, index, False) for time_s in across[alone]]
        time_s, stations, vertical = np.array(sorted(rows)).reshape(-1, 3).T
        self.triggers = Triggers(stations.astype(np.int64), time_s, vertical > 0)

    def _sensed(self, sensor: Sensor, wave: int, bands: Sequence[TriggerBand], ratio: float) -> Floats:
        """The times of the triggers of the vertical, for P, or of the horizontals."""
        times_s = list[float]()
        for block in sensor.runs(wave):
            triggers_s, step_s, rises = sta_lta_triggers(block.samples, block.rate_hz, bands, ratio)
            times_s += list(block.start_s + triggers_s)
            if len(rises) and (number := self.locator.number(sensor, block.start_s)) is not None:
                own_s = block.start_s + step_s * np.arange(len(rises))
                part = slice(*np.searchsorted(self._steps_s, own_s[[0, -1]]))
                self._rises[number, wave, part] = np.interp(self._steps_s[part], own_s, rises)
        return np.sort(times_s)

    def associate(self, associator: Associator) -> None:
        pairs = zip(self.triggers.station_index.tolist(), self.triggers.time_s.tolist(), strict=True)
        first_s, last_s = self._steps_s[[0, -1]].tolist()
        numbers = [
            self.locator.number(self.sensors[each], at_s) if first_s < at_s < last_s else None for each, at_s in pairs
        ]
        placed = _subset(self.triggers, np.array([each is not None for each in numbers], bool))
        known = replace(placed, station_index=np.array([each for each in numbers if each is not None], np.int64))
        associator.associate(known, self._rises, first_s, self.least_stations, self._picked)
        self.associated = True

    def _picked(self, association: Association) -> Association | None:
        """It must have onsets that can be picked and located, and that are not another event's."""
        rough = OriginRecord(**{name: getattr(association, name) for name in _PLACE})
        picks, origin = self.locator.refined(rough, self.sensors)
        if isinstance(origin, str) or any(alike(picks, each.picks) for each in self.found):
            return None
        # Any four times fit some hypocentre, so a doubtful event must give more, where more can be had.
        paths = sum(min(len(each.components), 2) for each in self.sensors)
        if not association.sure and len(picks) < min(7, paths / 2, 2 * self.least_stations):
            return None
        self.found.append(Finding(tuple(picks), origin))
        return replace(association, **{name: getattr(origin, name) for name in _PLACE})

    def leftovers(self, window_s: float, pick: bool) -> list[Finding]:
        """Coincidences that no located event accounts for, picked blind if that is asked for."""
        free = np.ones(len(self.triggers.time_s), bool)
        reason = "the triggers fit no one source" if self.associated else "needs the positions of 3 stations"
        for finding in self.found:
            times_s = [pick.time_s for pick in finding.picks]
            free &= (self.triggers.time_s < min(times_s) - 1) | (self.triggers.time_s > max(times_s) + window_s)
        triggers, findings = _subset(self.triggers, free), []
        for rows in coincidences(triggers, self.least_stations, window_s):
            first_s, indices = float(triggers.time_s[rows[0]]), dict.fromkeys(triggers.station_index[rows].tolist())
            span_s = first_s - 5, first_s + window_s + 5
            picks = [each for index in indices if pick for each in blind_picks(self.sensors[index], *span_s)]
            station = self.sensors[next(iter(indices))].station
            sharp = 2 * sum(each.phase == "P" and each.onset == "impulsive" for each in picks) >= len(indices)
            findings.append(Finding(tuple(picks), reason, None if sharp else first_s, station))
        return findings
