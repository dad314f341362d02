"""A channel's day on one page, and its samples reduced to pixels an hour at a time."""

import math
from collections.abc import Iterator
from datetime import datetime
from typing import Annotated, Any, Literal

import numpy as np
from django.db.models import Min, QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from numpy.typing import NDArray
from pydantic import BaseModel, BeforeValidator, Field

from catalog.errors import InputError
from catalog.models import Project, Segment
from catalog.records import TraceRecord
from catalog.records.times import Moment, to_datetime, to_seconds
from catalog.waveforms import archive
from catalog.waveforms.availability import extents
from catalog.waveforms.recordings import Stream, cut
from observatory.web.access import Request, project_view
from observatory.web.forms import SchemaForm
from observatory.web.packed import packed_response
from observatory.web.views.waveforms import Instant

HOUR_S, DAY_S = 3600, 86400
MINUTES = (10, 15, 30, 60)
FILTERS: dict[str, tuple[str, float, float]] = {
    "none": ("none", 0, math.inf),
    "1-": ("above 1 Hz", 1, math.inf),
    **{
        f"{low:g}-{high:g}": (f"{low:g}–{high:g} Hz", low, high)
        for low, high in ((0.02, 0.1), (0.1, 1), (0.5, 2), (0.5, 5), (1, 10), (3, 8), (5, 20))
    },
}
_MOST_EVENTS = 2000
_SETTLING_CYCLES = 12


def _known_filter(name: str) -> str:
    if name not in FILTERS:
        raise ValueError(f"choose among {', '.join(FILTERS)}")
    return name


Filter = Annotated[str, BeforeValidator(_known_filter)]


class Drum(BaseModel):
    channel: str = ""
    day: Moment | None = None
    minutes: Annotated[Literal[10, 15, 30, 60], BeforeValidator(int)] = 30
    gain: float = Field(1, ge=0.001, le=1000)
    filter: Filter = "none"


class Hour(BaseModel):
    channel: str = Field(pattern=r"^[^\x00]*$")
    start_s: Instant
    columns: int = Field(gt=0, le=48_000)
    filter: Filter = "none"


def _of_stream(segments: QuerySet[Segment], stream: Stream) -> QuerySet[Segment]:
    return segments.filter(**stream._asdict())


def _hours_with_data(project: Project, stream: Stream, start_s: float) -> list[int]:
    rows = _of_stream(archive.overlapping(project, start_s, start_s + DAY_S), stream).values_list("start", "end")
    hours = {math.floor((to_seconds(moment) - start_s) / HOUR_S) for row in rows for moment in row}
    return sorted(hours & set(range(24)))  # a segment lasts an hour at most, so its ends name all that it touches


def _events(project: Project, start_s: float) -> list[dict[str, Any]]:
    found = project.events.filter(time__gte=to_datetime(start_s), time__lt=to_datetime(start_s + DAY_S))
    rows = found.exclude(status="rejected").order_by("time").values_list("pk", "name", "time")[: _MOST_EVENTS + 1]
    return [
        {"name": name, "time_s": to_seconds(time), "url": reverse("picker", args=(project.slug, key))}
        for key, name, time in rows
    ]


def _day(moment: datetime | None) -> str:
    return moment.date().isoformat() if moment else ""


@project_view()
def helicorder(request: Request) -> HttpResponse:
    project, form = request.project, SchemaForm(Drum, request.GET)
    lasts = {each.stream: each.last for each in sorted(extents(project), key=lambda each: each.last)}
    if not lasts:
        return render(request, "waveforms/helicorder.html")
    drum = form.value or Drum(**{name: text for name, text in form.given.items() if name not in form.errors})
    problems = [f"{name.capitalize()}: {text}." for name, text in form.errors.items()]
    streams = {str(each): each for each in sorted(lasts)}
    if drum.channel and drum.channel not in streams:
        problems.append(f"The archive has no channel {drum.channel}.")
    stream = streams.get(drum.channel) or min(streams.values(), key=lambda each: not each.channel.endswith("Z"))
    start_s = to_seconds(drum.day or lasts[stream]) // DAY_S * DAY_S
    start, end, own = to_datetime(start_s), to_datetime(start_s + DAY_S), _of_stream(project.segments.all(), stream)
    before = own.filter(start__lt=start).order_by("-start").values_list("end", flat=True).first()
    after = own.filter(start__gte=to_datetime(start_s + DAY_S - HOUR_S), end__gte=end).aggregate(at=Min("start"))["at"]
    events = _events(project, start_s)
    if len(events) > _MOST_EVENTS:
        problems.append(f"Only the day's first {_MOST_EVENTS:,} events are marked.")
    context = {
        "drum": drum,
        "problems": problems,
        "channel": str(stream),
        "channels": list(streams),
        "day": _day(start),
        "before": _day(before and min(before, to_datetime(start_s - 1))),
        "after": _day(after and max(after, end)),
        "minutes": MINUTES,
        "filters": [(key, name) for key, (name, *_) in FILTERS.items()],
        "state": {
            "start_s": start_s,
            "hours": _hours_with_data(project, stream, start_s),
            "events": events[:_MOST_EVENTS],
        },
    }
    return render(request, "waveforms/helicorder.html", context)


def _finite_runs(trace: TraceRecord) -> Iterator[TraceRecord]:
    """Samples that are not numbers count as a gap."""
    turns = np.flatnonzero(np.diff(np.isfinite(trace.samples), prepend=False, append=False))
    return (cut(trace, first, stop) for first, stop in turns.reshape(-1, 2).tolist())


def _filtered(trace: TraceRecord, low_hz: float, high_hz: float) -> NDArray[np.float64]:
    """Zero-phase Butterworth. The ends are continued by reflection, so that the filter meets no step at a gap."""
    from scipy import signal

    samples, rate_hz = trace.samples.astype(float), trace.sample_rate_hz
    if not low_hz:
        return samples
    if low_hz >= 0.45 * rate_hz:
        raise InputError(f"At {rate_hz:g} samples a second, this channel holds nothing above {low_hz:g} Hz.")
    corners, kind = ((low_hz, high_hz), "bandpass") if high_hz < 0.45 * rate_hz else (low_hz, "highpass")
    sections = signal.butter(2, corners, kind, fs=rate_hz, output="sos")
    padding = min(len(samples) - 1, round(_SETTLING_CYCLES * rate_hz / low_hz))
    return np.asarray(signal.sosfiltfilt(sections, samples, padlen=padding))


def _widen(bounds: NDArray[np.float64], places: NDArray[np.float64], samples: NDArray[np.float64]) -> None:
    """Take a run into each column's least and greatest value. A sample's place is in columns."""
    first, stop = np.searchsorted(places, (0, bounds.shape[1]))
    if stop > first:
        columns = places[first:stop].astype(int)
        heads = np.flatnonzero(np.diff(columns, prepend=-1))
        for row, extreme in zip(bounds, (np.fmin, np.fmax), strict=True):
            extreme.at(row, columns[heads], extreme.reduceat(samples[first:stop], heads))
    # The line between samples crosses the columns' edges, which also fills columns narrower than an interval.
    edges = np.interp(np.arange(bounds.shape[1] + 1), places, samples, left=np.nan, right=np.nan)
    for row, extreme in zip(bounds, (np.fmin, np.fmax), strict=True):
        extreme(row, extreme(edges[:-1], edges[1:]), out=row)


@project_view(json=True)
def hour(request: Request) -> HttpResponse:
    """Each column's least and greatest value less `offset`, or NaN where there is none, and the gaps."""
    asked = Hour.model_validate(request.GET.dict())
    if len(codes := asked.channel.split(".")) != 4:
        raise InputError("Name the channel as network.station.location.channel.")
    _, low_hz, high_hz = FILTERS[asked.filter]
    start_s, end_s, margin_s = asked.start_s, asked.start_s + HOUR_S, max(20, _SETTLING_CYCLES / (low_hz or 1))
    segments = _of_stream(archive.overlapping(request.project, start_s - margin_s, end_s + margin_s), Stream(*codes))
    traces = archive.read_window(segments, start_s - margin_s, end_s + margin_s)
    bounds, gaps_s, reached_s = np.full((2, asked.columns), np.nan), [], start_s - margin_s
    for run in sorted((run for trace in traces for run in _finite_runs(trace)), key=lambda each: each.start_s):
        times_s = run.start_s - start_s + np.arange(len(run.samples)) / run.sample_rate_hz
        _widen(bounds, times_s * (asked.columns / HOUR_S), _filtered(run, low_hz, high_hz))
        if run.start_s - reached_s > 0.5 / run.sample_rate_hz:
            gaps_s.append((reached_s, run.start_s))
        reached_s = max(reached_s, run.end_s + 1 / run.sample_rate_hz)
    inside_s = [(max(first_s, start_s), min(last_s, end_s)) for first_s, last_s in [*gaps_s, (reached_s, end_s)]]
    offset = float(np.nanmedian(bounds)) if np.isfinite(bounds).any() else 0.0  # so that float32 keeps every count
    header = {"offset": offset, "gaps_s": [gap for gap in inside_s if gap[1] - gap[0] > 1e-4]}
    return packed_response(header, bounds - offset)
