"""Find events in continuous recordings, and pick and locate them."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import model_validator

from catalog.errors import InputError
from catalog.records import OriginRecord
from catalog.records.classes import parse_rules
from catalog.records.names import name_of_time
from catalog.waveforms.patterns import Patterns, Streams
from catalog.waveforms.recordings import Span, Stream
from locator.detection import Associator
from locator.signal import DEFAULT_BANDS, TriggerBand
from observatory.methods import character, findings
from observatory.methods.autopick import Guide, warm
from observatory.methods.base import Inputs, Method, PeriodSettings, Progress, Results, Sharing, setting
from observatory.methods.findings import Finding, alike
from observatory.methods.origins import tally
from observatory.methods.scan import Scan
from observatory.methods.sensors import is_seismic, sensors_of

_MOST_SAMPLES = 50e6  # in a chunk, which bounds a worker's memory
_CHUNKS_S = (7200, 3600, 1800, 900, 600, 300)
_SHARED_S = 15.0  # two chunks both report what lies this near their edge, and it is then counted once

# The ratio, the stations, the window in seconds, and the bands.
_PRESETS: dict[str, tuple[float, int, float | None, Sequence[TriggerBand]]] = {
    "auto": (3.5, 4, None, DEFAULT_BANDS),
    "fuentes": (4.0, 4, 20.0, (TriggerBand(1.0, 1e4, 1.0, 30.0),)),
}
_FOLDED: dict[str, Any] = {"folded": True}


class DetectSettings(PeriodSettings):
    preset: Literal["auto", "fuentes"] = setting(
        "auto", "Preset", "Auto watches two bands. Fuentes (2015) is a ratio of 4 at 4 stations in 20 s, above 1 Hz."
    )
    unlocated: Literal["drop", "keep"] = setting(
        "drop", "Unlocated", "Coincidences that fit no source: mostly noise, but also tremor and emergent events."
    )
    station_codes: Patterns = setting("*", "Stations", "Codes with commas; * and ? are wildcards.", **_FOLDED)
    channels: Patterns = setting("*", "Channels", "Such as ?HZ,HDH. * is every seismic one and hydrophone.", **_FOLDED)
    ratio: float | None = setting(None, "STA/LTA ratio", "Of energies. Auto: 3.5.", gt=1, le=1000, **_FOLDED)
    min_stations: int | None = setting(
        None, "Least stations", "That must trigger. Auto: 4, or all of a smaller network.", ge=1, le=1000, **_FOLDED
    )
    window_s: float | None = setting(
        None, "Coincidence (s)", "For unlocated events. Auto: as P crosses the network.", gt=0, le=120, **_FOLDED
    )
    low_hz: float | None = setting(None, "High-pass (Hz)", "Watch one band, from here.", ge=0.01, le=1e4, **_FOLDED)
    high_hz: float | None = setting(None, "Low-pass (Hz)", "Up to here.", ge=0.02, le=1e4, **_FOLDED)
    sta_s: float | None = setting(None, "STA (s)", "The short window.", ge=0.005, le=60, **_FOLDED)
    lta_s: float | None = setting(None, "LTA (s)", "The long window.", ge=0.05, le=600, **_FOLDED)

    @property
    def bands(self) -> list[TriggerBand]:
        bands = _PRESETS[self.preset][3]
        if self.low_hz or self.high_hz:
            low_hz, high_hz = self.low_hz or min(1.0, (self.high_hz or 4) / 4), self.high_hz or 1e4
            short_s = min(max(4 / max(min(high_hz, 30) - low_hz, low_hz), 0.25), 30)
            bands = [TriggerBand(low_hz, high_hz, *(bands[0][2:] if not bands[1:] else (short_s, 20 * short_s)))]
        return [
            TriggerBand(low, high, self.sta_s or short, self.lta_s or long * (self.sta_s or short) / short)
            for low, high, short, long in bands
        ]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        ratio = self.ratio or _PRESETS[self.preset][0]
        if any(band.low_hz >= band.high_hz for band in self.bands):
            raise ValueError("the low-pass corner must be above the high-pass corner")
        if any(band.long_s <= ratio * band.short_s for band in self.bands):
            raise ValueError(f"a ratio of {ratio:g} can be reached only if the LTA is over {ratio:g} times the STA")
        return self


@dataclass(frozen=True)
class _Report:
    found: list[Finding]
    triggers: dict[str, int]
    dropped: dict[str, int]


class _Search:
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
        self.guide = Guide(inputs, _sightings(self.spans))
        ratio, stations, self._window_s, _ = _PRESETS[settings.preset]
        self.codes, placed = {stream.station for stream in self.spans}, len(self.guide.network.stations)
        self.ratio = settings.ratio or ratio
        self.least_stations = settings.min_stations or min(stations, placed if placed >= 3 else len(self.codes))

    @cached_property
    def associator(self) -> Associator | None:
        return Associator(self.guide.times) if self.guide.can_locate else None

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

    def scan(self, chunk: Sequence[float]) -> _Report:
        """The events whose first onset lies in a chunk."""
        (start_s, end_s), (first_s, last_s) = chunk, self.settings.period_s
        start_s, end_s = max(start_s, first_s or -math.inf), min(end_s, last_s or math.inf)
        reach_s = _SHARED_S + self.window_s + (self.associator.longest_s if self.associator else 0)
        before_s = reach_s + max(character.BEFORE_S, *(band.long_s for band in self.settings.bands))
        traces = self.inputs.recordings.read(start_s - before_s, end_s + reach_s + character.LONGEST_S, self.spans)
        sensors = sensors_of(traces, self.guide.inventory)
        scan = Scan(self.guide, sensors, (start_s - reach_s, end_s + reach_s), self.least_stations)
        scan.trigger(self.settings.bands, self.ratio)
        if self.associator:
            scan.associate(self.associator)
        keep = self.settings.unlocated == "keep" or not self.associator
        others = scan.leftovers(self.window_s, keep)
        found = sorted(scan.found + (others if keep else []), key=lambda each: each.onset_s)
        until_s = [*(each.onset_s for each in found[1:]), math.inf]
        wanted_s = max(start_s - _SHARED_S, first_s or -math.inf), min(end_s + _SHARED_S, last_s or math.inf)
        own = (start_s <= scan.triggers.time_s) & (scan.triggers.time_s < end_s)
        return _Report(
            [
                character.described(each, sensors, next_s)
                for each, next_s in zip(found, until_s, strict=False)
                if wanted_s[0] <= each.onset_s <= wanted_s[1]
            ],
            Counter(sensors[index].station for index in scan.triggers.station_index[own]),
            Counter(str(each.origin) for each in others if not keep and start_s <= each.onset_s < end_s),
        )


def _sightings(spans: dict[Stream, list[Span]]) -> list[tuple[str, str, float]]:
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


def run(inputs: Inputs, settings: DetectSettings, progress: Progress) -> Results:
    search = _Search(inputs, settings)
    chunks, found, triggers, dropped = search.chunks(), list[Finding](), Counter[str](), Counter[str]()
    how = f"associating in {search.guide.inputs.model.name}" if search.associator else "by coincidence alone"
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
    unplaced = sorted(search.codes - {each.code for each in search.guide.network.stations})
    summary = {
        "events": len(named),
        "located": len(origins),
        "picks": sum(len(each.picks) for each in named.values()),
        "triggers": triggers.total(),
        "coincidences_dropped": dict(dropped),
        "stations_without_position": unplaced,
        "model": search.guide.inputs.model.name if search.associator else None,
        "min_stations": search.least_stations,
        "median_rms_s": tally(origins)["median_rms_s"],
    }
    picked = Counter(pick.station for each in named.values() for pick in each.picks)
    details = {"stations": [[code, triggers[code], picked[code]] for code in sorted(search.codes)]}
    lacking = f"; these stations have no position: {', '.join(unplaced[:20])}" if unplaced else ""
    return Results((), summary, details, named, f"{len(named):,} events found, {len(origins):,} located{lacking}")


def write(folder: Path, inputs: Inputs, results: Results) -> None:
    findings.write_origins(folder, inputs, results.products)
    findings.write_picks(folder, results.products)
    findings.write_classes(folder, results.products, parse_rules(""))


METHOD = Method(
    "detect",
    "Detect",
    "Find events in continuous recordings, and pick and locate them.",
    DetectSettings,
    run,
    ("events.csv", "picks.csv", "classes.csv"),
    write,
    warm,
    needs_model=False,
    needs_waveforms=True,
    needs_picks=False,
    reads="waveform files or folders",
    sharing=Sharing(lambda inputs, settings: _Search(inputs, settings).scan, _Report),
)
