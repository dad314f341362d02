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
from locator.messages import Message
from observatory.web.access import Request, project_view
from observatory.web.forms import SchemaForm
from observatory.web.packed import packed_response
from observatory.web.views.waveforms import Instant

HOUR_S = 3600
DAY_S = 86400
MINUTES = (10, 15, 30, 60)
FILTERS: dict[str, tuple[str, float, float]] = {
    "none": (Message.in_context("filter", "none"), 0, math.inf),
    "1-": (Message("above 1 Hz"), 1, math.inf),
    **{
        f"{low:g}-{high:g}": (f"{low:g}–{high:g} Hz", low, high)
        for low, high in ((0.02, 0.1), (0.1, 1), (0.5, 2), (0.5, 5), (1, 10), (3, 8), (5, 20))
    },
}
MAX_MARKED_EVENTS = 2000
_MAX_CORNER_FRACTION = 0.45  # of the sampling rate, which keeps a filter's corner below the Nyquist frequency
_SETTLING_CYCLES = 12


def _known_filter(name: str) -> str:
    if name not in FILTERS:
        raise ValueError(Message("choose among {choices}", choices=", ".join(FILTERS)))
    return name


def _known_minutes(text: str) -> int:
    if str(text) not in map(str, MINUTES):
        raise ValueError(Message("choose among {choices}", choices=", ".join(map(str, MINUTES))))
    return int(text)


Filter = Annotated[str, BeforeValidator(_known_filter)]


class HelicorderOptions(BaseModel):
    channel: str = ""
    day: Moment | None = Field(None, title="Day (UTC)")
    minutes: Annotated[Literal[10, 15, 30, 60], BeforeValidator(_known_minutes)] = Field(30, title="Minutes per line")
    gain: float = Field(1, ge=0.001, le=1000, title="Gain")
    filter: Filter = Field("none", title="Filter preset")


class HourRequest(BaseModel):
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
    rows = found.exclude(status="rejected").order_by("time").values_list("pk", "name", "time")[: MAX_MARKED_EVENTS + 1]
    return [
        {"name": name, "time_s": to_seconds(time), "url": reverse("picker", args=(project.slug, key))}
        for key, name, time in rows
    ]


def _day(moment: datetime | None) -> str:
    return moment.date().isoformat() if moment else ""


@project_view()
def helicorder(request: Request) -> HttpResponse:
    project = request.project
    form = SchemaForm(HelicorderOptions, request.GET)
    last_times = {extent.stream: extent.last for extent in sorted(extents(project), key=lambda extent: extent.last)}
    if not last_times:
        return render(request, "waveforms/helicorder.html")
    options = form.value or HelicorderOptions(
        **{name: text for name, text in form.given.items() if name not in form.errors}
    )
    problems = list(form.problems)
    streams = {str(stream): stream for stream in sorted(last_times)}
    if options.channel and options.channel not in streams:
        problems.append(Message("The archive has no channel {channel}.", channel=options.channel))
    stream = streams.get(options.channel) or min(streams.values(), key=lambda stream: not stream.channel.endswith("Z"))
    start_s = to_seconds(options.day or last_times[stream]) // DAY_S * DAY_S
    start = to_datetime(start_s)
    end = to_datetime(start_s + DAY_S)
    segments = _of_stream(project.segments.all(), stream)
    before = segments.filter(start__lt=start).order_by("-start").values_list("end", flat=True).first()
    after = segments.filter(start__gte=to_datetime(start_s + DAY_S - HOUR_S), end__gte=end).aggregate(at=Min("start"))[
        "at"
    ]
    events = _events(project, start_s)
    if len(events) > MAX_MARKED_EVENTS:
        problems.append(Message("Only the day's first {limit:,} events are marked.", limit=MAX_MARKED_EVENTS))
    context = {
        "options": options,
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
            "events": events[:MAX_MARKED_EVENTS],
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

    samples = trace.samples.astype(float)
    rate_hz = trace.sample_rate_hz
    if not low_hz:
        return samples
    if low_hz >= _MAX_CORNER_FRACTION * rate_hz:
        raise InputError(
            Message(
                "At {rate:g} samples a second, this channel holds nothing above {corner:g} Hz.",
                rate=rate_hz,
                corner=low_hz,
            )
        )
    corners, kind = (
        ((low_hz, high_hz), "bandpass") if high_hz < _MAX_CORNER_FRACTION * rate_hz else (low_hz, "highpass")
    )
    sections = signal.butter(2, corners, kind, fs=rate_hz, output="sos")
    padding = min(len(samples) - 1, round(_SETTLING_CYCLES * rate_hz / low_hz))
    return np.asarray(signal.sosfiltfilt(sections, samples, padlen=padding))


def _widen(bounds: NDArray[np.float64], positions: NDArray[np.float64], samples: NDArray[np.float64]) -> None:
    """Widen each column's minimum and maximum to cover a run of samples, whose positions are in columns."""
    first, stop = np.searchsorted(positions, (0, bounds.shape[1]))
    if stop > first:
        columns = positions[first:stop].astype(int)
        starts = np.flatnonzero(np.diff(columns, prepend=-1))
        for row, extreme in zip(bounds, (np.fmin, np.fmax), strict=True):
            extreme.at(row, columns[starts], extreme.reduceat(samples[first:stop], starts))
    # The line between samples crosses the columns' edges, which also fills columns narrower than an interval.
    edges = np.interp(np.arange(bounds.shape[1] + 1), positions, samples, left=np.nan, right=np.nan)
    for row, extreme in zip(bounds, (np.fmin, np.fmax), strict=True):
        extreme(row, extreme(edges[:-1], edges[1:]), out=row)


@project_view(json=True)
def hour(request: Request) -> HttpResponse:
    """Each column's minimum and maximum minus `offset`, or NaN where it has no samples, and the gaps."""
    asked = HourRequest.model_validate(request.GET.dict())
    if len(codes := asked.channel.split(".")) != 4:
        raise InputError(Message("Name the channel as network.station.location.channel."))
    _, low_hz, high_hz = FILTERS[asked.filter]
    start_s = asked.start_s
    end_s = asked.start_s + HOUR_S
    margin_s = max(20, _SETTLING_CYCLES / (low_hz or 1))
    segments = _of_stream(archive.overlapping(request.project, start_s - margin_s, end_s + margin_s), Stream(*codes))
    traces = archive.read_window(segments, start_s - margin_s, end_s + margin_s)
    bounds = np.full((2, asked.columns), np.nan)
    gaps_s = []
    reached_s = start_s - margin_s
    for run in sorted((run for trace in traces for run in _finite_runs(trace)), key=lambda run: run.start_s):
        times_s = run.start_s - start_s + np.arange(len(run.samples)) / run.sample_rate_hz
        _widen(bounds, times_s * (asked.columns / HOUR_S), _filtered(run, low_hz, high_hz))
        if run.start_s - reached_s > 0.5 / run.sample_rate_hz:
            gaps_s.append((reached_s, run.start_s))
        reached_s = max(reached_s, run.end_s + 1 / run.sample_rate_hz)
    inside_s = [(max(first_s, start_s), min(last_s, end_s)) for first_s, last_s in [*gaps_s, (reached_s, end_s)]]
    offset = float(np.nanmedian(bounds)) if np.isfinite(bounds).any() else 0.0  # so that float32 keeps every count
    header = {"offset": offset, "gaps_s": [gap for gap in inside_s if gap[1] - gap[0] > 1e-4]}
    return packed_response(header, bounds - offset)
