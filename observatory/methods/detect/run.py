"""Find events in continuous recordings, and pick and locate them."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from catalog.errors import InputError
from catalog.records import OriginRecord
from catalog.records.names import name_of_time
from catalog.waveforms.patterns import Streams
from catalog.waveforms.recordings import Span, Stream
from locator.detection import Associator
from observatory.methods.base import Inputs, Progress, Results
from observatory.methods.common import character
from observatory.methods.common.findings import Finding, alike
from observatory.methods.common.origins import summarise_origins
from observatory.methods.common.sensors import is_seismic, sensors_of
from observatory.methods.detect.scan import Scan
from observatory.methods.detect.settings import PRESETS, DetectSettings
from observatory.methods.pick.autopick import NetworkLocator

_MOST_SAMPLES = 50e6  # in a chunk, which bounds a worker's memory
_CHUNKS_S = (7200, 3600, 1800, 900, 600, 300)
_SHARED_S = 15.0  # two chunks both report what lies this near their edge, and it is then counted once


@dataclass(frozen=True)
class ChunkReport:
    found: list[Finding]
    triggers: dict[str, int]
    dropped: dict[str, int]


class Search:
    """What all the chunks of a period share."""

    def __init__(self, inputs: Inputs, settings: DetectSettings) -> None:
        self.inputs, self.settings = inputs, settings
        wanted = Streams(station=settings.station_codes, channel=settings.channels)
        self.spans = {
            stream: spans
            for stream, spans in inputs.recordings.spans(*settings.period_s).items()
            if wanted.match(station=stream.station, channel=stream.channel)
            and (settings.channels != "*" or is_seismic(stream))
        }
        if not self.spans:
            raise InputError("there are no waveforms of the chosen channels in this period")
        self.locator = NetworkLocator(inputs, _station_days(self.spans))
        ratio, stations, self._window_s, _ = PRESETS[settings.preset]
        self.codes, placed = {stream.station for stream in self.spans}, len(self.locator.network.stations)
        self.ratio = settings.ratio or ratio
        self.least_stations = settings.min_stations or min(stations, placed if placed >= 3 else len(self.codes))

    @cached_property
    def associator(self) -> Associator | None:
        return Associator(self.locator.times) if self.locator.can_locate else None

    @property
    def window_s(self) -> float:
        crossing_s = min(self.associator.crossing_s + 3, 120) if self.associator else 10.0
        return self.settings.window_s or self._window_s or crossing_s

    def chunks(self) -> list[Span]:
        """They lie on a fixed grid of time, so neither the period nor the workers change what is found."""
        probes = (self.inputs.recordings.read(own[0][0], own[0][0] + 1, [each]) for each, own in self.spans.items())
        rate_hz = sum(traces[0].sample_rate_hz for traces in probes if traces)
        length_s = next((each for each in _CHUNKS_S if each * rate_hz <= _MOST_SAMPLES), _CHUNKS_S[-1])
        start_s, end_s = (self.settings.period_s[0] or -math.inf), (self.settings.period_s[1] or math.inf)
        numbers = {
            number
            for spans in self.spans.values()
            for first_s, last_s in spans
            for number in range(int(max(first_s, start_s) // length_s), int(min(last_s, end_s) // length_s) + 1)
        }
        return [(number * length_s, (number + 1) * length_s) for number in sorted(numbers)]

    def scan(self, chunk: Sequence[float]) -> ChunkReport:
        """The events whose first onset lies in a chunk."""
        (start_s, end_s), (first_s, last_s) = chunk, self.settings.period_s
        start_s, end_s = max(start_s, first_s or -math.inf), min(end_s, last_s or math.inf)
        reach_s = _SHARED_S + self.window_s + (self.associator.longest_s if self.associator else 0)
        before_s = reach_s + max(character.BEFORE_S, *(band.long_s for band in self.settings.bands))
        traces = self.inputs.recordings.read(start_s - before_s, end_s + reach_s + character.LONGEST_S, self.spans)
        sensors = sensors_of(traces, self.locator.inventory)
        scan = Scan(self.locator, sensors, (start_s - reach_s, end_s + reach_s), self.least_stations)
        scan.trigger(self.settings.bands, self.ratio)
        if self.associator:
            scan.associate(self.associator)
        keep = self.settings.unlocated == "keep" or not self.associator
        others = scan.leftovers(self.window_s, keep)
        found = sorted(scan.found + (others if keep else []), key=lambda each: each.onset_s)
        until_s = [*(each.onset_s for each in found[1:]), math.inf]
        wanted_s = max(start_s - _SHARED_S, first_s or -math.inf), min(end_s + _SHARED_S, last_s or math.inf)
        own = (start_s <= scan.triggers.time_s) & (scan.triggers.time_s < end_s)
        return ChunkReport(
            [
                character.with_signal_measures(each, sensors, next_s)
                for each, next_s in zip(found, until_s, strict=False)
                if wanted_s[0] <= each.onset_s <= wanted_s[1]
            ],
            Counter(sensors[index].station for index in scan.triggers.station_index[own]),
            Counter(str(each.origin) for each in others if not keep and start_s <= each.onset_s < end_s),
        )


def _station_days(spans: dict[Stream, list[Span]]) -> list[tuple[str, str, float]]:
    """Each station on each day that it recorded, so that all its epochs are known."""
    return sorted(
        {
            (stream.network, stream.station, float(min(time_s, last_s)))
            for stream, own in spans.items()
            for first_s, last_s in own
            for time_s in (*range(math.ceil(first_s), math.ceil(last_s), 86400), last_s)
        }
    )


def _once(found: list[Finding]) -> list[Finding]:
    """Of an event that two chunks report, the account with more picks."""
    kept: list[Finding] = []
    for each in sorted(found, key=lambda each: each.onset_s):
        near = range(max(len(kept) - 8, 0), len(kept))
        twin = next((at for at in near if alike(each.picks, kept[at].picks) or each.onset_s == kept[at].onset_s), None)
        if twin is None:
            kept.append(each)
        elif len(each.picks) > len(kept[twin].picks):
            kept[twin] = each
    return kept


def run(inputs: Inputs, settings: DetectSettings, progress: Progress) -> Results[dict[str, Finding]]:
    search = Search(inputs, settings)
    chunks, found, triggers, dropped = search.chunks(), list[Finding](), Counter[str](), Counter[str]()
    how = f"associating in {search.locator.inputs.model.name}" if search.associator else "by coincidence alone"
    progress(
        0.0, f"Scanning {len(search.spans)} channels of {len(search.codes)} stations, {how}. Chunks: {len(chunks):,}"
    )
    for count, report in enumerate(inputs.share(search.scan, chunks), 1):
        found += report.found
        triggers.update(report.triggers)
        dropped.update(report.dropped)
        progress(count / len(chunks))
    named: dict[str, Finding] = {}
    for each in _once(found):
        named[name_of_time(each.time_s, named)] = each
    origins = [each.origin for each in named.values() if isinstance(each.origin, OriginRecord)]
    unplaced = sorted(search.codes - {each.code for each in search.locator.network.stations})
    summary = {
        "events": len(named),
        "located": len(origins),
        "picks": sum(len(each.picks) for each in named.values()),
        "triggers": triggers.total(),
        "coincidences_dropped": dict(dropped),
        "stations_without_position": unplaced,
        "model": search.locator.inputs.model.name if search.associator else None,
        "min_stations": search.least_stations,
        "median_rms_s": summarise_origins(origins)["median_rms_s"],
    }
    picked = Counter(pick.station for each in named.values() for pick in each.picks)
    details = {"stations": [[code, triggers[code], picked[code]] for code in sorted(search.codes)]}
    lacking = f"; these stations have no position: {', '.join(unplaced[:20])}" if unplaced else ""
    return Results((), summary, details, named, f"{len(named):,} events found, {len(origins):,} located{lacking}")
