"""What an origin was made from, and running that again."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from catalog.models import Origin, Project
from catalog.query import provenance
from observatory.jobs.repeating import run_again
from observatory.web.access import Request, project_view
from observatory.web.forms import whole_number
from observatory.web.notices import refusals_shown
from observatory.web.views.events import pick_rows

_STATION_FIELDS = ("network", "code", "latitude", "longitude", "elevation_m")


def _stations(project: Project, origin: Origin) -> list[dict[str, Any]]:
    """The origin's stations as the run saw them, each marked if it has been moved or removed since."""
    codes = set(origin.arrivals.values_list("pick__station", flat=True))
    current = set(project.stations.values_list(*_STATION_FIELDS))
    return [
        station | {"moved": tuple(station[name] for name in _STATION_FIELDS) not in current}
        for station in (origin.run.stations if origin.run else ())
        if station["code"] in codes or not codes
    ]


@project_view()
def origin(request: Request, key: int) -> HttpResponse:
    event = get_object_or_404(request.project.events, pk=key)
    shown = event.origins.filter(pk=whole_number(request.GET.get("origin")) or event.preferred_origin_id or 0).first()
    if not shown:
        return redirect("event", request.project.slug, key)
    context = {
        "event": event,
        "origin": shown,
        "run": shown.run,
        "job": getattr(shown.run, "job", None),
        "rows": [row for row in pick_rows(event, shown) if row.arrival],
        "stations": _stations(request.project, shown),
        "outdated": provenance.outdated(event, [shown]),
    }
    return render(request, "review/origin.html", context)


@project_view()
@require_POST
def again(request: Request) -> HttpResponse:
    run = get_object_or_404(request.project.runs, pk=whole_number(request.POST.get("run")))
    event = request.project.events.filter(pk=whole_number(request.POST.get("event"))).first()
    with refusals_shown(request):
        return redirect("job", request.project.slug, run_again(run, request.user, event).pk)
    return redirect("jobs", request.project.slug)
