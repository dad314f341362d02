"""Automatic picks for one event: found blind, then sought again around the times that a location predicts."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from catalog.records import ModelRecord, OriginRecord, PickRecord
from catalog.records.inventory import Inventory
from locator.arrays import Floats
from locator.signal import Onset, pick_p, pick_s, sta_lta_triggers
from locator.traveltime import LayeredModel, P, S, TravelTimes
from observatory.methods.base import NO_MODEL, Inputs, silent
from observatory.methods.common.observations import FIRST_ARRIVALS, Network
from observatory.methods.common.sensors import Block, Sensor
from observatory.methods.common.times import travel_times
from observatory.methods.locate.run import locate_one
from observatory.methods.locate.run import warm as warm_location
from observatory.methods.locate.settings import LocateSettings

AUTHOR = "Nido"
_LEAST_P, _LEAST_S = 2.0, 1.6  # the signal-to-noise ratios of picks that a prediction led to
_NOISE_S = 5.0

# Stands in when no model is given: a continental crust that quickens with depth, over the mantle.
GENERIC_CRUST = ModelRecord(
    name="a generic crust", velocities=LayeredModel((0.0, 2.0, 5.0, 12.0, 22.0, 35.0), (4.6, 5.5, 6.0, 6.3, 6.7, 8.0))
)


def _record(sensor: Sensor, block: Block, phase: str, onset: Onset) -> PickRecord:
    return PickRecord(
        id=f"{sensor.network}.{sensor.station}.{phase}",
        network=sensor.network,
        station=sensor.station,
        location=sensor.location,
        channel=block.channels[onset.component],
        phase=phase,
        time_s=round(block.start_s + onset.time_s, 6),
        uncertainty_s=onset.uncertainty_s,
        onset="impulsive" if onset.signal_to_noise >= 6 else "emergent",
        polarity=("", "positive", "negative")[onset.polarity * abs(sensor.up)],
        automatic=True,
        author=AUTHOR,
    )


def blind_picks(sensor: Sensor, start_s: float, end_s: float) -> list[PickRecord]:
    """P and S of the strongest event in a window."""
    onsets = [(pick_p(block.samples, block.rate_hz), block) for block in sensor.within(start_s, end_s)]
    found = [(p, block) for p, block in onsets if p]
    if not found:
        return []
    p, block = max(found, key=lambda each: each[0].signal_to_noise)
    s = pick_s(block.samples, block.rate_hz, p.time_s)
    return [_record(sensor, block, phase, onset) for phase, onset in (("P", p), ("S", s)) if onset]


def guided_picks(sensor: Sensor, expected_s: Floats, tolerance_s: Floats) -> list[PickRecord]:
    """P and S near the times at which they are expected. Neither search reaches the other's side."""
    lag_s = expected_s[S] - expected_s[P]
    tolerance_s = np.minimum(tolerance_s, max(0.5 * lag_s, 0.25))
    window_s = expected_s[P] - tolerance_s[P] - _NOISE_S, expected_s[S] + tolerance_s[S] + 2.5
    block = sensor.around(expected_s[P], *window_s)
    if not block:
        return []
    p_s, s_s = expected_s - block.start_s
    p = pick_p(
        block.samples[:, : round((p_s + tolerance_s[P] + 2) * block.rate_hz)], block.rate_hz, p_s, tolerance_s[P]
    )
    p = p if p and p.signal_to_noise >= _LEAST_P and abs(p.time_s - p_s) <= 1.2 * tolerance_s[P] else None
    if not p and len(block.channels) == 1:
        return []
    s = pick_s(block.samples, block.rate_hz, p.time_s if p else p_s, s_s, tolerance_s[S])
    s = s if s and s.signal_to_noise >= _LEAST_S * (1 if p else 1.5) and abs(s.time_s - s_s) <= tolerance_s[S] else None
    return [_record(sensor, block, phase, onset) for phase, onset in (("P", p), ("S", s)) if onset]


class NetworkLocator:
    """Locates, and predicts, with the stations that have recordings or picks."""

    def __init__(self, inputs: Inputs, wanted: Iterable[tuple[str, str, float]]) -> None:
        """`wanted` gives a network, a station and a time at which it ran."""
        self.inputs = replace(inputs, model=GENERIC_CRUST) if inputs.model is NO_MODEL else inputs
        self.inventory, self._settings = Inventory(inputs.stations), LocateSettings()
        self.network = Network(inputs.stations, self.inputs.model, self._settings)
        for each in wanted:
            self.network.number(*each)
        self._count = len(self.network.stations)

    @property
    def can_locate(self) -> bool:
        return self._count >= 3

    @cached_property
    def times(self) -> TravelTimes:
        return travel_times(self.inputs, self.network.stations[: self._count], self._settings, silent)[0]

    def number(self, about: Sensor | PickRecord, time_s: float) -> int | None:
        number = self.network.number(about.network, about.station, time_s)
        return number if isinstance(number, int) and number < self._count else None

    def locate(self, picks: Sequence[PickRecord]) -> OriginRecord | str:
        if not self.can_locate:
            return "needs the positions of 3 stations"
        return locate_one(self.times, self.network, self.network.observe(picks), self._settings, "geiger")

    def expected_s(self, origin: OriginRecord) -> Floats:
        """[station, wave]"""
        paths, depth_km = np.indices((self._count, 2)).reshape(2, -1), origin.depth_km or 0.0
        predicted = self.times.predict(origin.latitude, origin.longitude, depth_km, *paths)
        return origin.time_s + predicted.time_s.reshape(-1, 2)

    def refined(
        self, origin: OriginRecord, sensors: Sequence[Sensor], held: Sequence[PickRecord] = ()
    ) -> tuple[list[PickRecord], OriginRecord | str]:
        """Pick and locate, and again wherever that moves the predictions. New picks that prove to be blunders go.

        Picks that are `held` stay, and tell better than the model where to seek their fellows.
        """
        numbered = [(number, each) for each in sensors if (number := self.number(each, origin.time_s)) is not None]
        sought_s, found = np.full((self._count, 2), -np.inf), dict[int, list[PickRecord]]()
        for turn in range(3):
            expected_s = self.expected_s(origin)
            within_s = _tolerance_s(expected_s - origin.time_s)
            moved = (np.abs(expected_s - sought_s) > 0.4 * within_s).any(1)
            if turn and not any(moved[number] for number, _ in numbered):
                break
            for number, sensor in (each for each in numbered if moved[each[0]]):
                sought_s[number] = expected_s[number]
                found[number] = _missing(sensor, held, expected_s[number], within_s[number])
            picks = [*held, *(pick for own in found.values() for pick in own)]
            if isinstance(located := self.locate(picks), str):
                return picks, located
            origin = located
        rejected = {arrival.pick_id for arrival in origin.arrivals if not arrival.weight} - {each.id for each in held}
        kept = [pick for pick in picks if pick.id not in rejected]
        return kept, self.locate(kept) if rejected else origin


def _missing(sensor: Sensor, held: Sequence[PickRecord], expected_s: Floats, tolerance_s: Floats) -> list[PickRecord]:
    own = {FIRST_ARRIVALS.get(each.phase): each.time_s for each in held if each.station == sensor.station}
    wanted_s = np.array([own.get(wave, expected_s[wave]) for wave in (P, S)])
    if {P, S} <= own.keys() or not wanted_s[P] < wanted_s[S] < np.inf:
        return []
    return [each for each in guided_picks(sensor, wanted_s, tolerance_s) if FIRST_ARRIVALS[each.phase] not in own]


def _tolerance_s(travel_s: Floats) -> Floats:
    """How far from its predicted time an onset is sought."""
    return np.minimum(0.35 + 0.08 * np.abs(travel_s), 5.0)


def warm(inputs: Inputs | None, settings: object) -> None:
    pick_p(np.arange(200.0) % 7, 100.0)
    for kind in (np.int32, float):
        sta_lta_triggers((np.arange(1200) % 7 * np.repeat([1, 20], 600)).astype(kind), 100.0)
    if inputs is None or inputs.stations:
        warm_location(inputs, LocateSettings(method="geiger"))
