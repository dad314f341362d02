"""From loose traces to each station's best sensor, with its components side by side."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from catalog.records import TraceRecord
from catalog.records.inventory import Inventory, channel_of
from catalog.waveforms.recordings import Stream, sample_range

_MIN_RATE_HZ = 5.0
_MIN_COVERED_SHARE = 0.8  # of a window, for another component to join the first


class Block(NamedTuple):
    """Samples without a gap, a row for each component."""

    samples: NDArray[Any]
    rate_hz: float
    start_s: float
    channels: tuple[str, ...]


@dataclass(frozen=True)
class Sensor:
    network: str
    station: str
    location: str
    components: Sequence[Sequence[TraceRecord]]  # the vertical first, or what stands in for it
    up: int  # the sign of upward motion on the first; 0 if it is no vertical

    def runs(self, component: int) -> Iterator[Block]:
        """The stretches without a gap: of the vertical if `component` is 0, and of both horizontals if it is 1."""
        for trace in self.components[component] if component < len(self.components) else ():
            yield _aligned(trace, trace.start_s, trace.end_s, self.components[2:] if component else ())

    def around(self, at_s: float, start_s: float, end_s: float) -> Block | None:
        """As much of a window as lies in the same run of the vertical as an instant."""
        trace = next((run for run in self.components[0] if run.start_s <= at_s <= run.end_s), None)
        return _aligned(trace, start_s, end_s, self.components[1:]) if trace else None

    def within(self, start_s: float, end_s: float) -> list[Block]:
        """Each run that reaches into a window."""
        inside = (run for run in self.components[0] if run.start_s < end_s and run.end_s > start_s)
        return [_aligned(trace, start_s, end_s, self.components[1:]) for trace in inside]


def _aligned(first: TraceRecord, start_s: float, end_s: float, others: Sequence[Sequence[TraceRecord]]) -> Block:
    """Other components join if they cover most of the window, which then shrinks to what all cover."""
    rate_hz = first.sample_rate_hz
    traces = [first]
    start_s, end_s = max(start_s, first.start_s), min(end_s, first.end_s)
    for trace in (run for component in others for run in component if run.sample_rate_hz == rate_hz):
        if min(end_s, trace.end_s) - max(start_s, trace.start_s) > _MIN_COVERED_SHARE * (end_s - start_s):
            start_s, end_s = max(start_s, trace.start_s), min(end_s, trace.end_s)
            traces.append(trace)
    start, stop = sample_range(first.start_s, rate_hz, start_s, end_s)
    start_s = first.start_s + start / rate_hz
    rows = [trace.samples[max(round((start_s - trace.start_s) * rate_hz), 0) :][: stop - start] for trace in traces]
    samples = np.stack([row[: min(map(len, rows))] for row in rows])
    finite = np.nan_to_num(samples, copy=False, posinf=0, neginf=0) if samples.dtype.kind == "f" else samples
    return Block(finite, rate_hz, start_s, tuple(trace.channel for trace in traces))


def is_seismic(stream: Stream | TraceRecord) -> bool:
    """By SEED's codes: seismometers, geophones, accelerometers and hydrophones. Codes of other forms all count."""
    code = stream.channel.upper()
    if len(code) != 3 or not code.isalnum():
        return True
    return code[0] not in "LVURPTQAO" and (code[1] in "HLNPG" or code[1:] == "DH")


def sensors_of(traces: Iterable[TraceRecord], inventory: Inventory) -> list[Sensor]:
    """One for each station: a seismometer before an accelerometer or a hydrophone, then the longest record."""
    grouped: dict[tuple[str, ...], dict[str, list[TraceRecord]]] = defaultdict(lambda: defaultdict(list))
    for trace in traces:
        if trace.sample_rate_hz >= _MIN_RATE_HZ and trace.samples.min() != trace.samples.max():
            grouped[trace.network, trace.station, trace.location, trace.channel[:-1]][trace.channel].append(trace)
    sensors = [_sensor(list(channels.values()), inventory) for channels in grouped.values()]

    def preference(sensor: Sensor) -> tuple[float, ...]:
        first = sensor.components[0][0]
        length_s = sum(trace.end_s - trace.start_s for trace in sensor.components[0])
        weak_motion = first.channel[1:2] not in ("N", "G", "D")
        rate_hz = first.sample_rate_hz
        return abs(sensor.up), weak_motion, round(np.log2(length_s + 1)), len(sensor.components), min(rate_hz, 250)

    return list({(sensor.network, sensor.station): sensor for sensor in sorted(sensors, key=preference)}.values())


def _sensor(components: list[list[TraceRecord]], inventory: Inventory) -> Sensor:
    first = components[0][0]
    station = inventory.station(first.network, first.station, first.start_s)

    def up(traces: list[TraceRecord]) -> int:
        channel = channel_of(traces[0], station.channels if station else ())
        letter = traces[0].channel[-1:].upper()
        if channel and channel.dip_deg and abs(channel.dip_deg) > 60 and letter != "H":
            return -1 if channel.dip_deg > 0 else 1
        return int(letter in ("Z", "V") or (letter == "3" and not (channel and channel.dip_deg == 0)))

    ordered = sorted(components, key=lambda traces: (not up(traces), traces[0].channel[-1:] != "Z"))[:3]
    return Sensor(first.network, first.station, first.location, ordered, up(ordered[0]))
