"""Differential times from the waveforms of neighbouring events, measured around their picks."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
from pydantic import model_validator

from catalog.errors import InputError
from catalog.formats.hypodd.write import one_word, write_correlations
from catalog.records import Difference, PickRecord, TraceRecord
from catalog.records.inventory import same_network
from locator.arrays import Floats
from locator.signal import band_passed, best_lags, cut_window
from locator.traveltime import P
from observatory.methods import relocate
from observatory.methods.base import Inputs, Method, Progress, Results, Sharing, setting
from observatory.methods.differences import LEAST_COEFFICIENT
from observatory.methods.observations import FIRST_ARRIVALS, Network
from observatory.methods.pairs import PairSettings, all_located, pair, rows_of, start_events
from observatory.methods.relocate_origins import UNLINKED
from observatory.methods.times import travel_times

_SAMPLES_A_CYCLE = 10  # of the highest frequency, in the windows that are compared
_BEFORE = 0.2  # the share of a window that precedes its pick
_AT_ONCE, _SHARED = 2000, 10_000  # pairs

Key = tuple[int, str, str]  # an event's place among the inputs, its id, and a pick's id
Lag = tuple[float, float] | None  # seconds and the coefficient, if both picks have waveforms


class CorrelateSettings(PairSettings):
    low_hz: float = setting(2.0, "From (Hz)", "The low corner of the band-pass.", ge=0.01, le=1e4)
    high_hz: float = setting(15.0, "To (Hz)", "Its high corner.", ge=0.02, le=1e5)
    p_window_s: float = setting(0.8, "P window (s)", "A fifth of it precedes the pick.", folded=True, gt=0, le=60)
    s_window_s: float = setting(1.4, "S window (s)", "Likewise, on the horizontals.", folded=True, gt=0, le=60)
    max_lag_s: float = setting(
        0.3, "Greatest lag (s)", "By how much the picks may be out of line.", folded=True, gt=0, le=10
    )

    @property
    def recipe(self) -> str:
        """All that a measurement depends on besides its picks."""
        return f"{self.low_hz:g} {self.high_hz:g} {self.p_window_s:g} {self.s_window_s:g} {self.max_lag_s:g}"

    @property
    def rate_hz(self) -> float:
        return _SAMPLES_A_CYCLE * self.high_hz

    @property
    def margin(self) -> int:
        return max(round(self.max_lag_s * self.rate_hz), 2)

    def lead_s(self, wave: int) -> float:
        """How long before its pick a window begins, with its margin."""
        return _BEFORE * (self.p_window_s if wave == P else self.s_window_s) + self.margin / self.rate_hz

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if self.low_hz >= self.high_hz:
            raise ValueError("the band's low corner must be below its high one")
        lengths = [each * self.rate_hz for each in (self.p_window_s, self.s_window_s, self.max_lag_s)]
        if min(lengths[:2]) < 2 * _SAMPLES_A_CYCLE or max(lengths) > 20_000:
            raise ValueError("the windows must hold from 2 to 2,000 cycles of the high corner")
        return self


@dataclass(frozen=True)
class Measured:
    recipe: str
    rows: list[tuple[Difference, str, str]]  # differences of arrival times, with the ids of their picks
    origin_times_s: dict[str, float]


class Window(NamedTuple):
    sensor: tuple[str, ...]  # the components; only windows of the same ones are compared
    samples: Floats  # [component, sample]


def window_around(pick: PickRecord, traces: Sequence[TraceRecord], settings: CorrelateSettings) -> Window | None:
    """P on the vertical and S on the horizontals, of the picked sensor if it has them, and else of the fastest."""
    wave = FIRST_ARRIVALS[pick.phase]
    length_s, rate_hz = settings.p_window_s if wave == P else settings.s_window_s, settings.rate_hz
    from_s, count = pick.time_s - settings.lead_s(wave), round(length_s * rate_hz) + 2 * settings.margin
    sensors: dict[tuple[str, str], dict[str, TraceRecord]] = defaultdict(dict)
    for trace in traces:
        usable = (
            trace.start_s < from_s
            and from_s + count / rate_hz < trace.end_s
            and trace.sample_rate_hz > 4 * settings.low_hz
        )
        if trace.station == pick.station and same_network(trace.network, pick.network) and usable:
            sensors[trace.location, trace.channel[:-1]][trace.channel[-1:]] = trace
    if not sensors:
        return None
    picked = pick.location, pick.channel[:-1]
    channels = sensors.get(picked) or max(
        sensors.values(), key=lambda each: (len(each), max(trace.sample_rate_hz for trace in each.values()))
    )
    vertical = "Z" if "Z" in channels else "3"
    letters = sorted(letter for letter in channels if (letter == vertical) == (wave == P)) or sorted(channels)
    cuts = [_cut(channels[letter], from_s, count, settings) for letter in letters]
    return (
        None
        if any(cut is None or not np.ptp(cut) > 0 for cut in cuts)
        else Window(tuple(letters), np.array(cuts, np.float32))
    )


def _cut(trace: TraceRecord, from_s: float, count: int, settings: CorrelateSettings) -> Floats | None:
    rate_hz, settle_s = trace.sample_rate_hz, 4 / settings.low_hz
    first = max(round((from_s - settle_s - trace.start_s) * rate_hz), 0)
    samples = trace.samples[first : first + round((2 * settle_s + count / settings.rate_hz) * rate_hz)]
    filtered = band_passed(samples, rate_hz, settings.low_hz, settings.high_hz)
    return cut_window(filtered, rate_hz, from_s - trace.start_s - first / rate_hz, count, settings.rate_hz)


def span_s(picks: Sequence[PickRecord], settings: CorrelateSettings) -> tuple[float, float]:
    """The time that the windows around these picks draw on."""
    reach_s = max(settings.p_window_s, settings.s_window_s) + settings.max_lag_s + 4 / settings.low_hz
    return min(pick.time_s for pick in picks) - reach_s, max(pick.time_s for pick in picks) + reach_s


class _Correlator:
    """Measures pairs of picks. Each event's waveforms are read once."""

    def __init__(self, inputs: Inputs, settings: CorrelateSettings) -> None:
        self._inputs, self._settings = inputs, settings
        self._windows: dict[int, dict[str, Window | None]] = {}

    def _window(self, place: int, event_id: str, pick_id: str) -> Window | None:
        if [each.id for each in self._inputs.events[place : place + 1]] != [event_id]:
            raise InputError("the selection has changed since the job began")
        if place not in self._windows:
            picks = [pick for pick in self._inputs.events[place].picks if pick.phase in FIRST_ARRIVALS]
            by_station = defaultdict(list)
            for trace in self._inputs.recordings.read(*span_s(picks, self._settings)):
                by_station[trace.station].append(trace)
            self._windows[place] = {
                pick.id: window_around(pick, by_station[pick.station], self._settings) for pick in picks
            }
        return self._windows[place].get(pick_id)

    def __call__(self, pairs: Sequence[tuple[Key, Key]]) -> list[Lag]:
        shapes, found = defaultdict(list), list[Lag]([None] * len(pairs))
        for row, keys in enumerate(pairs):
            one, other = (self._window(*key) for key in keys)
            if one and other and one.sensor == other.sensor:
                shapes[one.samples.shape].append((row, one.samples, other.samples))
        for group in shapes.values():
            for start in range(0, len(group), _AT_ONCE):
                rows, ones, others = zip(*group[start : start + _AT_ONCE], strict=True)
                lags, coefficients = best_lags(np.array(ones, float), np.array(others, float), self._settings.margin)
                for row, lag, coefficient in zip(rows, lags.tolist(), coefficients.tolist(), strict=True):
                    found[row] = lag / self._settings.rate_hz, coefficient
        return found


def run(inputs: Inputs, settings: CorrelateSettings, progress: Progress) -> Results:
    network = Network(inputs.stations, inputs.model, settings)
    observed = [network.observe(event.picks) for event in inputs.events]
    unlocated = not all_located(inputs)
    started = start_events(
        inputs, observed, network, travel_times(inputs, network.stations, settings, progress)[0] if unlocated else None
    )
    ids, events, picks = (
        [inputs.events[index].id for index in started.indices],
        started.picks.event_index.tolist(),
        started.records,
    )

    def identity(first: int, second: int) -> tuple[str, str, str, str]:
        return ids[events[first]], ids[events[second]], picks[first].station, "PS"[FIRST_ARRIVALS[picks[first].phase]]

    known = {
        key for each in inputs.differences for row in each.rows for key in (row[:4], (row.second, row.first, *row[2:4]))
    }
    candidates = list(
        zip(*(rows.tolist() for rows in rows_of(started, pair(started, network, settings)[0])), strict=True)
    )
    fresh = [rows for rows in candidates if identity(*rows) not in known]
    progress(0.0, f"{len(candidates):,} pairs of picks, of which {len(candidates) - len(fresh):,} were measured before")
    keys = [(int(started.indices[event]), ids[event], pick.id) for event, pick in zip(events, picks, strict=True)]
    pieces = [[(keys[a], keys[b]) for a, b in fresh[at : at + _SHARED]] for at in range(0, len(fresh), _SHARED)]
    rows, ready, lags = [], [], chain.from_iterable(inputs.share(_Correlator(inputs, settings), pieces))
    for count, ((first, second), lag) in enumerate(zip(fresh, lags, strict=True)):
        if lag:
            time_s = picks[first].time_s - picks[second].time_s + lag[0]
            rows.append((Difference(*identity(first, second), time_s, lag[1] ** 2), picks[first].id, picks[second].id))
            ready.append((first, second))
        progress(count / len(fresh))
    paired, measured = (
        {events[row] for pair_rows in each for row in pair_rows}
        for each in (candidates, set(candidates) - set(fresh) | set(ready))
    )
    outcomes: list[str | None] = [started.reasons.get(index) for index in range(len(inputs.events))]
    for number, index in enumerate(started.indices):
        if number not in measured:
            outcomes[index] = "no waveforms around its picks and its neighbours'" if number in paired else UNLINKED
    coefficients = np.sqrt([row.weight for row, _, _ in rows])
    summary = {
        "times_measured": len(rows),
        "times_reused": len(candidates) - len(fresh),
        "times_without_waveforms": len(fresh) - len(ready),
        f"times_above_{LEAST_COEFFICIENT}": int(np.sum(coefficients >= LEAST_COEFFICIENT)),
    }
    merit = Counter(row[:2] for row, _, _ in rows if row.weight >= LEAST_COEFFICIENT**2)
    details = {
        "histogram": np.histogram(coefficients, 20, (0, 1))[0].tolist(),
        "best_pairs": [[*key, count] for key, count in merit.most_common(12)],
    }
    return Results(
        outcomes,
        summary,
        details,
        Measured(settings.recipe, rows, dict(zip(ids, started.hypocentres.time_s.tolist(), strict=True))),
    )


def write(folder: Path, inputs: Inputs, results: Results) -> None:
    measured: Measured = results.products
    rows = (row for row, _, _ in measured.rows if row.weight >= LEAST_COEFFICIENT**2)
    with (folder / "dt.cc").open("w") as out:
        write_correlations(out, rows, measured.origin_times_s, {each.id: one_word(each.id) for each in inputs.events})


METHOD = Method(
    "correlate",
    "Correlate",
    "Measure differential times between the waveforms of neighbouring events, for relocation.",
    CorrelateSettings,
    run,
    ("dt.cc",),
    write,
    lambda inputs, settings: relocate.warm(inputs, None),
    sharing=Sharing(_Correlator, list[Lag]),
    locates=False,
)
