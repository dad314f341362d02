"""Detection within one stretch of time: trigger, associate, pick, locate, and judge."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from catalog.records import OriginRecord, PickRecord
from catalog.waveforms.recordings import Span
from locator.arrays import Floats
from locator.detection import STEP_S, Association, Associator, Triggers, coincidences
from locator.messages import Message
from locator.signal import TriggerBand, sta_lta_triggers
from locator.traveltime import P, S
from observatory.methods.common.findings import Finding
from observatory.methods.common.sensors import Sensor
from observatory.methods.detect.parameters import DETECTION
from observatory.methods.pick.autopick import TOO_FEW_POSITIONS, NetworkLocator, blind_picks

_HYPOCENTRE_FIELDS = ("latitude", "longitude", "depth_km", "time_s")


def is_same_event(picks: Sequence[PickRecord], others: Sequence[PickRecord]) -> bool:
    """Whether two sets of picks share enough onsets to be of one event. The names of their phases play no part."""
    shared = sum(
        any(
            other.station == pick.station and abs(other.time_s - pick.time_s) < DETECTION.same_onset_s
            for other in others
        )
        for pick in picks
    )
    return DETECTION.is_same_event(shared, min(len(picks), len(others)))


def _subset(triggers: Triggers, rows: NDArray[np.bool_]) -> Triggers:
    return Triggers(triggers.station_index[rows], triggers.time_s[rows], triggers.vertical[rows])


class Scan:
    """Here a trigger's station index points into `sensors`."""

    def __init__(self, locator: NetworkLocator, sensors: Sequence[Sensor], span_s: Span, min_stations: int) -> None:
        self.locator = locator
        self.sensors = sensors
        self.min_stations = min_stations
        self.found = list[Finding]()
        self.associated = False
        self._steps_s = STEP_S * np.arange(math.floor(span_s[0] / STEP_S), math.ceil(span_s[1] / STEP_S))
        self._rises = np.full((len(locator.network.stations), 2, len(self._steps_s)), np.nan, np.float32)

    def trigger(self, bands: Sequence[TriggerBand], ratio: float) -> None:
        rows = []
        for index, sensor in enumerate(self.sensors):
            vertical_s, horizontal_s = (self._trigger_times(sensor, wave, bands, ratio) for wave in (P, S))
            next_vertical_s = np.r_[vertical_s, np.inf][
                np.searchsorted(vertical_s, horizontal_s - DETECTION.same_trigger_s)
            ]
            alone = next_vertical_s > horizontal_s + DETECTION.same_trigger_s
            rows += [(time_s, index, True) for time_s in vertical_s] + [
                (time_s, index, False) for time_s in horizontal_s[alone]
            ]
        time_s, stations, vertical = np.array(sorted(rows)).reshape(-1, 3).T
        self.triggers = Triggers(stations.astype(np.int64), time_s, vertical > 0)

    def _trigger_times(self, sensor: Sensor, wave: int, bands: Sequence[TriggerBand], ratio: float) -> Floats:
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
            self.locator.number(self.sensors[index], at_s) if first_s < at_s < last_s else None for index, at_s in pairs
        ]
        placed = _subset(self.triggers, np.array([number is not None for number in numbers], bool))
        known = replace(placed, station_index=np.array([number for number in numbers if number is not None], np.int64))
        associator.associate(known, self._rises, first_s, self.min_stations, self._pick_and_locate)
        self.associated = True

    def _pick_and_locate(self, association: Association) -> Association | None:
        """An association is an event only if it has onsets that can be picked and located, and are not another's."""
        rough = OriginRecord(**{name: getattr(association, name) for name in _HYPOCENTRE_FIELDS})
        picks, origin = self.locator.refined(rough, self.sensors)
        if isinstance(origin, str) or any(is_same_event(picks, finding.picks) for finding in self.found):
            return None
        possible_picks = sum(min(len(sensor.components), 2) for sensor in self.sensors)  # P, and S with a horizontal
        has_enough_picks = DETECTION.has_enough_picks_if_doubtful(len(picks), possible_picks, self.min_stations)
        if not association.sure and not has_enough_picks:
            return None
        self.found.append(Finding(tuple(picks), origin))
        return replace(association, **{name: getattr(origin, name) for name in _HYPOCENTRE_FIELDS})

    def unlocated_coincidences(self, window_s: float, with_picks: bool) -> list[Finding]:
        """Coincidences that no located event accounts for, picked blind if that is asked for."""
        unexplained = np.ones(len(self.triggers.time_s), bool)
        reason = Message("the triggers fit no one source") if self.associated else TOO_FEW_POSITIONS
        for finding in self.found:
            times_s = [pick.time_s for pick in finding.picks]
            unexplained &= (self.triggers.time_s < min(times_s) - DETECTION.before_first_pick_s) | (
                self.triggers.time_s > max(times_s) + window_s
            )
        triggers = _subset(self.triggers, unexplained)
        findings = []
        for rows in coincidences(triggers, self.min_stations, window_s):
            first_s = float(triggers.time_s[rows[0]])
            indices = dict.fromkeys(triggers.station_index[rows].tolist())
            span_s = first_s - DETECTION.coincidence_margin_s, first_s + window_s + DETECTION.coincidence_margin_s
            picks = [pick for index in indices if with_picks for pick in blind_picks(self.sensors[index], *span_s)]
            station = self.sensors[next(iter(indices))].station
            impulsive_p_picks = sum(pick.phase == "P" and pick.onset == "impulsive" for pick in picks)
            trigger_s = None if DETECTION.is_impulsive(impulsive_p_picks, len(indices)) else first_s
            findings.append(Finding(tuple(picks), reason, trigger_s, station))
        return findings
