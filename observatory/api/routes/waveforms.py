"""What the archive holds, and its samples."""

from datetime import datetime
from typing import Any

from django.http import HttpResponse, StreamingHttpResponse
from ninja import Query, Schema
from pydantic import BaseModel, Field

from catalog.models import Project
from catalog.records.times import optional_seconds, to_datetime
from catalog.waveforms.availability import coverages, extents, period_s
from catalog.waveforms.patterns import Streams
from catalog.waveforms.streams import MAX_BYTES, WaveformRequest, miniseed, plan
from observatory.access.callers import RefusalError
from observatory.api.base import (
    ApiRequest,
    Page,
    Paging,
    Routes,
    Time,
    access_to,
    check_order,
    page,
    require_role,
    returns_file,
)
from observatory.services.filters import without_none

routes = Routes()


class SegmentOut(Schema):
    id: int
    network: str
    station: str
    location: str
    channel: str
    start: datetime
    end: datetime
    sample_rate_hz: float


class GapOut(Schema):
    start: datetime = Field(description="When the first missing sample was due.")
    end: datetime = Field(description="The next sample, or the end of the period.")


class AvailabilityOut(Schema):
    network: str
    station: str
    location: str
    channel: str
    start: datetime
    end: datetime
    percent: float
    missing_s: float
    gap_count: int
    gaps: list[GapOut] = Field(description="The earliest `most_gaps` of them.")


class Period(BaseModel):
    start: Time | None = Field(None, description="By default, the first sample of these channels.")
    end: Time | None = Field(None, description="By default, the end of their data.")
    most_gaps: int = Field(100, ge=0, le=1000, description="How many gaps to list for each channel.")


class Window(BaseModel):
    start: Time
    end: Time = Field(description="The last sample may lie on it.")


def _project_with_waveforms(request: ApiRequest, slug: str) -> Project:
    access = access_to(request, slug)
    return access.project if access.may_read_waveforms else require_role(request, slug)


@routes.get("/projects/{slug}/waveforms", response=Page[SegmentOut])
def list_waveforms(
    request: ApiRequest,
    slug: str,
    paging: Query[Paging],
    streams: Query[Streams],
    start: Time | None = None,
    end: Time | None = None,
) -> Any:
    """Runs of samples without a gap, each at most an hour long."""
    return page(
        _project_with_waveforms(request, slug).segments.filter(
            **streams.lookups(), **without_none(end__gte=start, start__lte=end)
        ),
        paging,
    )


@routes.get("/projects/{slug}/waveforms/availability", response=list[AvailabilityOut])
def get_availability(request: ApiRequest, slug: str, period: Query[Period], streams: Query[Streams]) -> Any:
    """How much of a period each channel of the archive covers, and its gaps."""
    project = _project_with_waveforms(request, slug)
    check_order(period.start, period.end)
    if not (stream_extents := extents(project, streams)):
        return []
    start_s, end_s = period_s(stream_extents, optional_seconds(period.start), optional_seconds(period.end))
    return [
        {
            **coverage.stream._asdict(),
            "start": to_datetime(start_s),
            "end": to_datetime(end_s),
            "percent": round(coverage.percent, 4),
            "missing_s": round(coverage.missing_s, 4),
            "gap_count": len(coverage.gaps_s),
            "gaps": [
                {"start": to_datetime(first_s), "end": to_datetime(last_s)}
                for first_s, last_s in coverage.gaps_s[: period.most_gaps].tolist()
            ],
        }
        for coverage in coverages(project, stream_extents, start_s, end_s)
    ]


@routes.get(
    "/projects/{slug}/waveforms/data", **returns_file("application/vnd.fdsn.mseed", response={200: None, 204: None})
)
def get_waveforms(request: ApiRequest, slug: str, window: Query[Window], streams: Query[Streams]) -> Any:
    project = _project_with_waveforms(request, slug)
    check_order(window.start, window.end)
    pieces = plan(project, [WaveformRequest(streams, window.start, window.end)])
    if pieces is None:
        raise RefusalError(413, f"That is over {MAX_BYTES // 2**30} GiB. Ask for less at a time.")
    return (
        StreamingHttpResponse(miniseed(pieces), content_type="application/vnd.fdsn.mseed")
        if pieces
        else HttpResponse(status=204)
    )
