"""Each event with its recordings: from the archive around its time, or from files that hold an event each."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from catalog.records import EventRecord, PickRecord
from catalog.records.inventory import Inventory
from catalog.records.names import name_of_time
from catalog.waveforms.recordings import Span
from catalog.waveforms.spool import Spooled, SpooledTrace
from observatory.methods.base import Inputs
from observatory.methods.common import character
from observatory.methods.common.sensors import Sensor, is_seismic, sensors_of

_BEFORE_S = 10.0
_AFTER_S = 60.0

# By event id: the stretch of time from which an analyst made the event.
Windows = dict[str, Span]


@dataclass(frozen=True)
class RecordedEvent:
    event: EventRecord
    span_s: Span  # where its onsets are sought
    sensors: Sequence[Sensor]
    files: Sequence[SpooledTrace] = field(default_factory=list)

    def file_of(self, pick: PickRecord) -> str:
        file_traces = (
            entry
            for entry in self.files
            if (entry.stream.station, entry.stream.channel) == (pick.station, pick.channel)
        )
        return next((Path(entry.file).name for entry in file_traces if entry.start_s <= pick.time_s <= entry.end_s), "")


def _groups(spool: Spooled) -> list[list[SpooledTrace]]:
    """Files that overlap in time hold one event, unless they repeat a channel or give a station a second sensor."""
    files = defaultdict(list)
    groups = list[list[SpooledTrace]]()
    for entry in spool.entries:
        if is_seismic(entry.stream):
            files[entry.file].append(entry)

    def clash(one: SpooledTrace, other: SpooledTrace) -> bool:
        (*station, location, channel) = one.stream
        (*its_station, its_location, its_channel) = other.stream
        return station == its_station and (
            channel == its_channel or (location, channel[:-1]) != (its_location, its_channel[:-1])
        )

    open_groups: list[list[SpooledTrace]] = []
    for file_traces in sorted(files.values(), key=lambda file_traces: min(entry.start_s for entry in file_traces)):
        start_s = min(entry.start_s for entry in file_traces)
        open_groups = [group for group in open_groups if max(entry.end_s for entry in group) > start_s]
        group = next((group for group in open_groups if not any(clash(a, b) for a in file_traces for b in group)), None)
        if group is None:
            groups.append(group := [])
            open_groups.append(group)
        group += file_traces
    return groups


def _span_s(entries: Sequence[SpooledTrace]) -> Span:
    return min(entry.start_s for entry in entries), max(entry.end_s for entry in entries)


def _spans_s(inputs: Inputs[Windows]) -> list[Span | None]:
    """A window that an event was made from is its span."""
    windows_s = inputs.project_data or {}

    def span_s(event: EventRecord) -> Span | None:
        if (time_s := event.time_s) is None:
            return None
        lags_s = (pick.time_s - time_s + _BEFORE_S for pick in event.picks if pick.time_s - time_s < 900)
        return time_s - _BEFORE_S, time_s + max([_AFTER_S, *lags_s])

    return [windows_s.get(event.id) or span_s(event) for event in inputs.events]


def count_events_and_stations(inputs: Inputs[Windows]) -> tuple[int, set[tuple[str, str, float]]]:
    """How many events there are, and each station with a time at which it recorded or was picked for one."""
    if not inputs.events and isinstance(spool := inputs.recordings, Spooled):
        return len(_groups(spool)), {(*entry.stream[:2], entry.start_s) for entry in spool.entries}
    seen = {(pick.network, pick.station, pick.time_s) for event in inputs.events for pick in event.picks}
    for span_s in filter(None, _spans_s(inputs)):
        seen |= {(*stream[:2], span_s[0]) for stream in inputs.recordings.spans(*span_s)}
    return len(inputs.events), seen


def recorded(inputs: Inputs[Windows], inventory: Inventory) -> Iterator[RecordedEvent]:
    recordings = inputs.recordings
    names = set[str]()
    if not inputs.events and isinstance(recordings, Spooled):
        for group in _groups(recordings):
            names.add(name := name_of_time((span_s := _span_s(group))[0], names))
            yield RecordedEvent(
                EventRecord(id=name), span_s, sensors_of(recordings.traces(group, *span_s), inventory), group
            )
    for event, window_s in zip(inputs.events, _spans_s(inputs), strict=True):
        start_s, end_s = window_s or (0.0, 0.0)
        traces = recordings.read(start_s - character.BEFORE_S, end_s + character.LONGEST_S) if window_s else []
        seismic = (trace for trace in traces if is_seismic(trace))
        entries = recordings.entries if isinstance(recordings, Spooled) else []
        yield RecordedEvent(event, (start_s, end_s), sensors_of(seismic, inventory), entries)
