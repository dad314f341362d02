"""A run's files for hypoDD, and the waveforms of a pair of events."""

from typing import Any

from django.db.models import Avg, Count, Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from catalog.store.differences import current_differences
from observatory.methods.common.differences import MIN_COEFFICIENT
from observatory.methods.correlate.overlays import overlaid_windows
from observatory.services.hypodd_files import run_file
from observatory.web.access import Request, project_view
from observatory.web.forms import whole_number


@project_view()
def download(request: Request, key: int, kind: str) -> HttpResponse:
    return run_file(get_object_or_404(request.project.runs, job=key), kind)


@project_view()
def pair(request: Request, key: int) -> HttpResponse:
    """An event overlaid with one of its correlated neighbours, or with any other event."""
    event = get_object_or_404(request.project.events, pk=key)
    well_correlated = current_differences().filter(correlated=True, weight__gte=MIN_COEFFICIENT**2)
    neighbours: list[Any] = []
    for this_side, other_side in (("first", "second"), ("second", "first")):
        neighbours += (
            well_correlated.filter(**{this_side: event})
            .values_list(f"{other_side}_id", f"{other_side}__name")
            .annotate(Count("station", distinct=True), Avg("weight"))
        )
    neighbours.sort(key=lambda row: (-row[2], -row[3]))
    wanted = whole_number(request.GET.get("with")) or (neighbours[0][0] if neighbours else 0)
    named = request.GET.get("name", "").replace("\0", "").strip()
    other = request.project.events.filter(Q(name=named) if named else Q(pk=wanted)).exclude(pk=key).first()
    context = {
        "event": event,
        "other": other,
        "neighbours": neighbours[:40],
        "overlays": overlaid_windows(request.project, event, other) if other else [],
    }
    return render(request, "methods/correlate/pair.html", context)
