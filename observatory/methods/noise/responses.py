"""What turns a spectrum in counts into one of ground acceleration or of pressure."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from catalog.records import TraceRecord
from catalog.records.inventory import Inventory, channel_of
from catalog.waveforms.responses import sensor_response
from locator.messages import Message

ACCELERATION = "(m/s²)²/Hz"
PRESSURE = "Pa²/Hz"
COUNTS = Message("counts²/Hz")

_HERTZ = np.array([1e-4, 1e4])
_PASSBAND_DB = 20.0


class Calibration(NamedTuple):
    unit: str
    hertz: NDArray[np.float64]
    gain_db: NDArray[np.float64]  # of counts over the unit
    lowest_hz: float = 0.0  # below it, an instrument's own noise may well exceed the ground's
    note: str = ""  # why the spectrum stays in counts


def _in_counts(why: str) -> Calibration:
    return Calibration(COUNTS, _HERTZ, np.zeros_like(_HERTZ), note=why)


class Calibrations:
    """Each response is evaluated once, and the same object is returned for it thereafter."""

    def __init__(self, inventory: Inventory) -> None:
        self._inventory = inventory
        self._known: dict[tuple[str, float, bool], Calibration] = {}

    def at(self, trace: TraceRecord) -> Calibration:
        station = self._inventory.station(trace.network, trace.station, trace.start_s)
        channel = channel_of(trace, station.channels) if station else None
        # Another location code is another sensor, unless one side names none.
        same_sensor = channel and (channel.location == trace.location or not channel.location or not trace.location)
        senses_pressure = len(trace.channel) == 3 and trace.channel[1] == "D"  # SEED's instrument code
        key = channel.response_xml if channel and same_sensor else "", trace.sample_rate_hz, senses_pressure
        if key not in self._known:
            self._known[key] = _calibration(*key)
        return self._known[key]


def _calibration(response_xml: str, rate_hz: float, senses_pressure: bool) -> Calibration:
    hertz = np.geomspace(min(1e-4, rate_hz / 1e3), 0.45 * rate_hz, 1000)
    if isinstance(found := sensor_response(response_xml, hertz, or_pressure=True), str):
        return _in_counts(found)
    gain_db = 20 * np.log10(np.abs(found.counts))
    if found.order is None:
        return Calibration(PRESSURE, hertz, gain_db)
    if senses_pressure:
        return _in_counts(Message("its code is that of a pressure sensor, but its response is to ground motion"))
    derivative_db = 20 * np.log10(2 * np.pi * hertz)
    velocity_db = gain_db + (found.order - 1) * derivative_db
    lowest_hz = 1.0 if found.order == 2 else float(hertz[velocity_db >= velocity_db.max() - _PASSBAND_DB][0])
    return Calibration(ACCELERATION, hertz, velocity_db - derivative_db, lowest_hz)
