"""Two runs side by side, or a run and the preferred origins."""

from typing import Any
from urllib.parse import urlencode

import numpy as np
from django.db.models import Exists, OuterRef
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from catalog.models import Event, Origin, Run
from catalog.models.messages import restored
from catalog.query.comparison import Comparison, Side, compare
from observatory.methods.registry import METHODS
from observatory.web.access import Request, project_view
from observatory.web.forms import whole_number
from observatory.web.notices import refusals_shown
from observatory.web.selection import selection_form
from observatory.web.views.catalogue import station_points
from observatory.web.views.jobs import change_preference
from observatory.web.views.team import selected_events

MAX_DRAWN_EVENTS = 5000
MAX_LISTED_RUNS = 200
_BINS = 41
_LARGE_FIELDS = ("stations", "left_out", "details", "summary")


def _side(request: Request, text: str) -> Side:
    if text == "preferred":
        return "preferred"
    if text == "displaced":
        return "displaced"
    return get_object_or_404(request.project.runs.defer(*_LARGE_FIELDS), pk=whole_number(text))


def _histogram(values: Any) -> dict[str, Any]:
    """Centred on zero. The end bins take all values beyond them, so that one outlier does not squeeze the rest."""
    limit = max(float(np.quantile(np.abs(values), 0.99, method="higher")) if len(values) else 0.0, 0.001)
    counts, edges = np.histogram(np.clip(values, -limit, limit), _BINS, (-limit, limit))
    return {"counts": counts.tolist(), "centres": ((edges[1:] + edges[:-1]) / 2).tolist()}


def _with_names(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    names = dict(Event.objects.filter(pk__in=[row["event_id"] for row in rows]).values_list("pk", "name"))
    return [row | {"name": names[row["event_id"]]} for row in rows]


def _results(request: Request, found: Comparison) -> dict[str, Any]:
    step = -(-len(found) // MAX_DRAWN_EVENTS)
    residuals = found.residuals()
    moved_km = np.hypot(found.shifts["horizontal_km"], np.nan_to_num(found.shifts["depth_km"]))
    drawn = {
        "shifts": _with_names(found.rows(slice(None, None, step))),
        "histograms": {name: _histogram(found.known(name)) for name in ("east_km", "north_km", "depth_km", "time_s")},
        "figures": found.figures(),
        "trade_off": found.trade_off(),
        "residuals": residuals,
        "stations": station_points(request.project),
    }
    return {"drawn": drawn, "step": step, "largest": _with_names(found.rows(np.argsort(-moved_km)[:10]))}


def _preference(run: Run, events: Any) -> dict[str, Any]:
    count = run.origins.filter(event__in=events.values("pk")).count()
    return {"run": run, "count": count, "preferred": events.filter(preferred_origin__run=run).count()}


@project_view()
def compare_runs(request: Request) -> HttpResponse:
    project = request.project
    selection = selection_form(request)
    if request.method == "POST":
        with refusals_shown(request):
            run = get_object_or_404(project.runs, pk=whole_number(request.POST.get("run")))
            change_preference(request, run, selected_events(request))
        return redirect(request.get_full_path())
    if not selection.value:
        return redirect(f"/p/{project.slug}/?{urlencode(selection.given)}")
    located = project.runs.filter(Exists(Origin.objects.filter(run=OuterRef("pk"))), job__isnull=False)
    listed = located.order_by("-id").values_list("pk", "job__title", "job__messages")[:MAX_LISTED_RUNS]
    choices = {key: restored(title, messages, "title") for key, title, messages in listed}
    context: dict[str, Any] = {"selection": selection.given, "query": urlencode(selection.given)}
    if second := request.GET.get("b") or str(next(iter(choices), "")):
        events = selection.value.for_jobs(project)
        b = _side(request, second)
        b_is_preferred = isinstance(b, Run) and events.filter(preferred_origin__run=b).exists()
        first = request.GET.get("a") or ("displaced" if b_is_preferred or b == "preferred" else "preferred")
        a = _side(request, first)
        runs = {side.pk: side for side in (a, b) if isinstance(side, Run)}
        found = compare(events, a, b)
        context |= {
            "sides": (("a", first), ("b", second)),
            "choices": [
                (str(key), title)
                for key, title in ({key: METHODS[run.method].title for key, run in runs.items()} | choices).items()
            ],
            "preferences": [_preference(run, events) for run in runs.values()],
            "found": found,
            **(_results(request, found) if found else {}),
        }
    return render(request, "review/compare.html", context)
