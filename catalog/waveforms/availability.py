"""When each channel has data, from the index of segments alone. PostgreSQL joins the segments into runs."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
from django.db import connection
from django.db.models import Count, Max, Min, QuerySet
from numpy.typing import NDArray

from catalog.models import Project, Segment
from catalog.records.times import to_seconds
from catalog.waveforms.archive import overlapping
from catalog.waveforms.patterns import Streams
from catalog.waveforms.recordings import Span, Stream

_DAY_S = 86400.0
_EVERY_STREAM = Streams()

# A sample covers the interval up to the next. Half an interval more joins segments whose clocks jitter.
_RUNS = """
    SELECT network, station, location, channel, 0.5 / rate_hz,
           array_agg(date_part('epoch', lower(run))), array_agg(date_part('epoch', upper(run)) - 0.5 / rate_hz)
    FROM (SELECT network, station, location, channel, sample_rate_hz AS rate_hz,
                 unnest(range_agg(tstzrange(start, "end" + interval '1.5 s' / sample_rate_hz))) AS run
          FROM ({}) AS segments GROUP BY 1, 2, 3, 4, 5) AS runs
    GROUP BY network, station, location, channel, rate_hz
"""
_RECORDINGS = """
    SELECT lower(span), upper(span) - interval '1 second'
    FROM unnest((SELECT range_agg(tstzrange(start, "end" + interval '1 second')) FROM ({}) AS segments)) AS span
    ORDER BY 1 DESC
"""


class Extent(NamedTuple):
    """All that the archive has of a stream at one rate."""

    stream: Stream
    rate_hz: float
    first: datetime
    last: datetime
    segments: int


@dataclass(frozen=True)
class Coverage:
    stream: Stream
    start_s: float
    end_s: float
    gaps_s: NDArray[np.float64]  # the start and end of each, in order

    @property
    def missing_s(self) -> float:
        return float(np.diff(self.gaps_s).sum())

    @property
    def percent(self) -> float:
        """Even to two decimals, 100 only if nothing is missing, and 0 only if all is."""
        share = 100 * (1 - self.missing_s / (self.end_s - self.start_s))
        return share if share in (0, 100) else min(max(share, 0.01), 99.99)


def extents(project: Project, streams: Streams = _EVERY_STREAM) -> list[Extent]:
    rows = project.segments.filter(**streams.lookups()).values_list(*Stream._fields, "sample_rate_hz")
    return sorted(Extent(Stream(*row[:4]), *row[4:]) for row in rows.annotate(Min("start"), Max("end"), Count("id")))


def period_s(available: Sequence[Extent], start_s: float | None = None, end_s: float | None = None) -> Span:
    """The period to show. An open end is that of the data; if that leaves no time, the period is one day."""
    first_s = min(to_seconds(extent.first) for extent in available) if start_s is None else start_s
    last_s = max(to_seconds(extent.last) + 1 / extent.rate_hz for extent in available) if end_s is None else end_s
    if last_s > first_s:
        return first_s, last_s
    return (last_s - _DAY_S, last_s) if start_s is None else (first_s, first_s + _DAY_S)


def _select(statement: str, segments: QuerySet[Segment]) -> list[Any]:
    inner, parameters = segments.query.sql_with_params()
    with connection.cursor() as cursor:
        cursor.execute(statement.format(inner), parameters)
        return list(cursor.fetchall())


def _gaps_s(runs: list[NDArray[np.float64]], start_s: float, end_s: float) -> NDArray[np.float64]:
    """From the start, end and half interval of each run. Runs at different rates may overlap."""
    if not runs:
        return np.array([[start_s, end_s]])
    together = np.hstack(runs)
    firsts_s, lasts_s, slacks_s = together[:, together[0].argsort()]
    gaps_s = np.column_stack([np.r_[start_s, np.maximum.accumulate(lasts_s)], np.r_[firsts_s, end_s]])
    gaps_s = gaps_s.clip(start_s, end_s)
    # Channels are not sampled at the same instants, so the period's own ends are allowed a whole interval.
    return gaps_s[np.diff(gaps_s).ravel() > np.r_[2 * slacks_s[0], slacks_s[1:], 2 * slacks_s[-1]]]


def coverages(project: Project, available: Sequence[Extent], start_s: float, end_s: float) -> list[Coverage]:
    """The coverage of each stream, even one with nothing in the period. Only the period's segments are read."""
    streams = sorted({extent.stream for extent in available})
    reach_s = max((1.5 / extent.rate_hz for extent in available), default=0.0)  # of a sample just before the period
    segments = overlapping(project, start_s - reach_s, end_s).filter(station__in={stream.station for stream in streams})
    runs: dict[Stream, list[NDArray[np.float64]]] = defaultdict(list)
    for *codes, slack_s, firsts_s, lasts_s in _select(_RUNS, segments):
        runs[Stream(*codes)].append(np.array([firsts_s, lasts_s, np.full(len(firsts_s), slack_s)]))
    return [Coverage(stream, start_s, end_s, _gaps_s(runs[stream], start_s, end_s)) for stream in streams]


def recordings(
    project: Project, before: datetime | None, max_segments: int
) -> tuple[list[tuple[datetime, datetime]], bool]:
    """The periods in which some channel has data, latest first, and whether there are earlier data.

    Only about `max_segments` segments are read, the last to start before `before`. The earliest period may therefore
    begin earlier than is shown.
    """
    segments = project.segments.filter(start__lt=before) if before else project.segments.all()
    since = segments.order_by("-start").values_list("start", flat=True)[max_segments - 1 : max_segments].first()
    if since is None:
        return _select(_RECORDINGS, segments), False
    return _select(_RECORDINGS, segments.filter(start__gte=since)), segments.filter(start__lt=since).exists()
