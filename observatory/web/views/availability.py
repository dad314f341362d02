"""The page on when each channel has data."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any
from urllib.parse import urlencode

import numpy as np
from django.http import HttpResponse
from django.shortcuts import render
from numpy.typing import NDArray

from catalog.records.times import to_datetime
from catalog.waveforms.availability import Coverage, Extent, coverages, extents, period_s
from catalog.waveforms.recordings import Span
from observatory.methods.settings import PeriodSettings
from observatory.web.access import Request, project_view
from observatory.web.forms import SchemaForm, page_of

COLUMNS = 1000
MAX_DEFAULT_SEGMENTS = 100_000  # an archive with more opens on its last month
_RECENT_S = 31 * 86400
_EARLIEST_S, _LATEST_S = -3e10, 2e11


def _bar(coverage: Coverage) -> dict[str, Any]:
    """A channel's row, with SVG paths for its complete and its partial columns, so that even a short gap shows."""
    edges = (coverage.gaps_s - coverage.start_s) / (coverage.end_s - coverage.start_s) * COLUMNS
    touched = _columns_within(np.floor(edges[:, 0]), np.ceil(edges[:, 1]))
    empty = _columns_within(np.ceil(edges[:, 0]), np.floor(edges[:, 1]))
    return {
        "name": str(coverage.stream),
        "percent": coverage.percent,
        "gaps": len(edges),
        "missing": duration(coverage.missing_s) if len(edges) else "–",
        "whole": _path(~touched),
        "partial": _path(touched & ~empty),
    }


def _columns_within(firsts: NDArray[np.float64], stops: NDArray[np.float64]) -> NDArray[np.bool_]:
    opened, closed = (
        np.bincount(edges[firsts < stops].astype(int), minlength=COLUMNS + 1) for edges in (firsts, stops)
    )
    return np.cumsum(opened - closed)[:COLUMNS] > 0


def _path(columns: NDArray[np.bool_]) -> str:
    turns = np.flatnonzero(np.diff(columns, prepend=False, append=False)).reshape(-1, 2)
    return "".join(f"M{first} 0H{stop}V1H{first}z" for first, stop in turns.tolist())


def duration(length_s: float) -> str:
    for unit, size_s in (("d", 86400), ("h", 3600), ("min", 60)):
        if length_s >= 2 * size_s:
            return f"{length_s / size_s:.1f} {unit}"
    return f"{length_s:.3f}".rstrip("0").rstrip(".") + " s"


def _shown_s(archived: Sequence[Extent], asked: PeriodSettings) -> Span:
    """Unless a period is asked for, a large archive shows its last month."""
    start_s, end_s = period_s(archived, *asked.period_s)
    if asked.start is asked.end is None and sum(extent.segments for extent in archived) > MAX_DEFAULT_SEGMENTS:
        return max(start_s, end_s - _RECENT_S), end_s
    return start_s, end_s


def _moment(time_s: float) -> datetime:
    return to_datetime(min(max(time_s, _EARLIEST_S), _LATEST_S))


def _navigation(start_s: float, end_s: float, channel: str) -> dict[str, str]:
    """The query strings that pan and zoom. Each new period is given in fractions of the present one."""
    length_s = max(end_s - start_s, 4.0)
    periods = {"earlier": (-1, 0), "later": (1, 2), "closer": (0.25, 0.75), "wider": (-0.5, 1.5)}

    def query(first: float, last: float) -> str:
        start, end = (_moment(round(start_s + fraction * length_s)).isoformat(" ")[:19] for fraction in (first, last))
        return urlencode({"start": start, "end": end} | ({"channel": channel} if channel else {}))

    return {name: query(*span) for name, span in periods.items()}


@project_view()
def availability(request: Request) -> HttpResponse:
    form = SchemaForm(PeriodSettings, request.GET)
    archived = extents(request.project)
    if not archived:
        return render(request, "waveforms/availability.html")
    start_s, end_s = _shown_s(archived, form.value or PeriodSettings())
    channels = coverages(request.project, archived, start_s, end_s)
    asked = request.GET.get("channel", "")
    named = [coverage for coverage in channels if str(coverage.stream) == asked]
    chosen = (named or [coverage for coverage in channels if len(coverage.gaps_s)] or channels)[0]
    page = page_of(request, chosen.gaps_s, 100)
    context = {
        "form": form,
        "columns": COLUMNS,
        "channels": list(map(_bar, channels)),
        "chosen": chosen,
        "chosen_name": str(chosen.stream),
        "page": page,
        "gaps": [
            (_moment(first_s + 5e-4), _moment(last_s + 5e-4), duration(last_s - first_s), _moment(first_s - 30))
            for first_s, last_s in page.object_list
        ],
        "start": _moment(start_s),
        "end": _moment(end_s),
        "moves": _navigation(start_s, end_s, asked if named else "")
        | {"whole": urlencode({"start": min(extent.first for extent in archived).isoformat(" ")})},
    }
    return render(request, "waveforms/availability.html", context)
