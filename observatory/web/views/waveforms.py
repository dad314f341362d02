"""What the archive holds, and its samples for the picker."""

from datetime import datetime, timedelta
from typing import Annotated, Any

import numpy as np
from django.http import HttpResponse
from django.shortcuts import render
from pydantic import BaseModel, Field

from catalog.errors import InputError
from catalog.models import Project
from catalog.records.inventory import Inventory, channel_of
from catalog.records.times import Moment
from catalog.store.stations import load_stations
from catalog.waveforms import archive
from catalog.waveforms.availability import extents, recordings
from locator.messages import Message
from observatory.methods.noise.method import METHOD as NOISE
from observatory.web.access import Request, project_view
from observatory.web.forms import SchemaForm, page_of
from observatory.web.packed import packed_response

MAX_SAMPLES = 40_000_000
MAX_LISTED_SEGMENTS = 50_000
MAX_NAMED_EVENTS = 3  # beside each recording
MAX_BROWSED_S = 600  # a longer recording opens on its beginning

Instant = Annotated[float, Field(gt=-3e10, lt=2e11)]


class Window(BaseModel):
    start_s: Instant
    end_s: Instant


class Listing(BaseModel):
    before: Moment | None = None


def _recording(project: Project, start: datetime, end: datetime) -> dict[str, Any]:
    events = project.events.filter(time__range=(start, end + timedelta(seconds=1))).only("project", "time", "name")
    first = list(events.order_by("time")[:MAX_NAMED_EVENTS])
    more = events.count() - MAX_NAMED_EVENTS if len(first) == MAX_NAMED_EVENTS else 0
    length_s = (end - start).total_seconds()
    browse_length_s = int(length_s) + 2 if length_s < MAX_BROWSED_S else MAX_BROWSED_S
    return {"start": start, "length_s": length_s, "browse_length_s": browse_length_s, "events": first, "more": more}


@project_view()
def waveforms(request: Request) -> HttpResponse:
    project = request.project
    form = SchemaForm(Listing, request.GET)
    spans, has_earlier = recordings(project, (form.value or Listing()).before, MAX_LISTED_SEGMENTS)
    page = page_of(request, spans)
    noise = project.runs.filter(method=NOISE.name).order_by("pk").last()
    verdicts = {row["stream"]: row for row in noise.details["channels"]} if noise else {}
    archived = sorted(extents(project), key=lambda extent: extent.stream.station)
    context = {
        "form": form,
        "page": page,
        "recordings": [_recording(project, *span) for span in page],
        "earlier": spans[-1][0].isoformat() if has_earlier and not page.has_next() else None,
        "channels": [(str(extent.stream), extent, verdicts.get(str(extent.stream))) for extent in archived],
        "known": set(project.stations.values_list("code", flat=True)),
        "noise": noise,
    }
    return render(request, "waveforms/list.html", context)


@project_view(json=True)
def samples(request: Request) -> HttpResponse:
    """Each trace's samples, minus their mean, so that float32 keeps every count."""
    window = Window.model_validate(request.GET.dict())
    segments = archive.overlapping(request.project, window.start_s, window.end_s)
    spans = segments.values_list("start", "end", "sample_rate_hz")
    count = sum(
        (min(end.timestamp(), window.end_s) - max(start.timestamp(), window.start_s)) * rate
        for start, end, rate in spans
    )
    if count > MAX_SAMPLES:
        raise InputError(
            Message(
                "It holds {millions:.0f} million samples, and the limit is {limit}. Shorten the window.",
                millions=count / 1e6,
                limit=MAX_SAMPLES // 10**6,
            )
        )
    inventory = Inventory(load_stations(request.project))
    described = []
    blocks = []
    for trace in archive.read_window(segments, window.start_s, window.end_s):
        station = inventory.station(trace.network, trace.station, trace.start_s)
        channel = channel_of(trace, station.channels) if station else None
        finite = np.nan_to_num(trace.samples, posinf=0, neginf=0) if trace.samples.dtype.kind == "f" else trace.samples
        mean = float(finite.mean(dtype=np.float64))
        blocks.append((finite - mean).astype(np.float32))
        described.append(
            {
                **{
                    name: getattr(trace, name)
                    for name in ("station", "location", "channel", "start_s", "sample_rate_hz")
                },
                **{name: getattr(channel, name, None) for name in ("azimuth_deg", "dip_deg", "sensitivity")},
                "network": station.network or trace.network if station else trace.network,
                "count": len(finite),
                "mean": mean,
            }
        )
    return packed_response(described, blocks)
