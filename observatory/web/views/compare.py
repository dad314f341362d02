"""Two runs side by side, or a run and the preferred origins."""

from typing import Any
from urllib.parse import urlencode

import numpy as np
from django.db.models import Exists, OuterRef
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from catalog.models import Event, Origin, Run
from catalog.query.comparison import Comparison, Side, compare
from catalog.query.selection import Selection
from observatory.web.access import Request, project_view
from observatory.web.forms import SchemaForm, whole_number
from observatory.web.views.catalogue import station_points
from observatory.web.views.jobs import change_preference
from observatory.web.views.team import refusals_shown, selected_events

_MOST_DRAWN, _MOST_LISTED, _BINS = 5000, 200, 41
_HEAVY = ("stations", "left_out", "details", "summary")


def _side(request: Request, text: str) -> Side:
    if text == "preferred":
        return "preferred"
    if text == "displaced":
        return "displaced"
    return get_object_or_404(request.project.runs.defer(*_HEAVY), pk=whole_number(text))


def _histogram(values: Any) -> dict[str, Any]:
    """Centred on no difference. The end bins hold all beyond, so that one wild event does not squeeze the rest."""
    reach = max(float(np.quantile(np.abs(values), 0.99, method="higher")) if len(values) else 0.0, 0.001)
    counts, edges = np.histogram(np.clip(values, -reach, reach), _BINS, (-reach, reach))
    return {"counts": counts.tolist(), "centres": ((edges[1:] + edges[:-1]) / 2).tolist()}


def _named(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    names = dict(Event.objects.filter(pk__in=[row["event_id"] for row in rows]).values_list("pk", "name"))
    return [row | {"name": names[row["event_id"]]} for row in rows]


def _results(request: Request, found: Comparison) -> dict[str, Any]:
    step, residuals = -(-len(found) // _MOST_DRAWN), found.residuals()
    moved_km = np.hypot(found.shifts["horizontal_km"], np.nan_to_num(found.shifts["depth_km"]))
    drawn = {
        "shifts": _named(found.rows(slice(None, None, step))),
        "histograms": {name: _histogram(found.known(name)) for name in ("east_km", "north_km", "depth_km", "time_s")},
        "figures": found.figures(),
        "trade_off": found.trade_off(),
        "residuals": residuals,
        "stations": station_points(request.project),
    }
    return {"drawn": drawn, "step": step, "largest": _named(found.rows(np.argsort(-moved_km)[:10]))}


def _standing(run: Run, events: Any) -> dict[str, Any]:
    count = run.origins.filter(event__in=events.values("pk")).count()
    return {"run": run, "count": count, "preferred": events.filter(preferred_origin__run=run).count()}


@project_view()
def compare_runs(request: Request) -> HttpResponse:
    project, selection = request.project, SchemaForm(Selection, request.GET)
    if request.method == "POST":
        with refusals_shown(request):
            run = get_object_or_404(project.runs, pk=whole_number(request.POST.get("run")))
            change_preference(request, run, selected_events(request))
        return redirect(request.get_full_path())
    if not selection.value:
        return redirect(f"/p/{project.slug}/?{urlencode(selection.given)}")
    located = project.runs.filter(Exists(Origin.objects.filter(run=OuterRef("pk"))), job__isnull=False)
    choices = dict(located.order_by("-id").values_list("pk", "job__title")[:_MOST_LISTED])
    context: dict[str, Any] = {"selection": selection.given, "query": urlencode(selection.given)}
    if second := request.GET.get("b") or str(next(iter(choices), "")):
        events, b = selection.value.for_jobs(project), _side(request, second)
        leads = isinstance(b, Run) and events.filter(preferred_origin__run=b).exists()
        first = request.GET.get("a") or ("displaced" if leads or b == "preferred" else "preferred")
        a = _side(request, first)
        runs = {each.pk: each for each in (a, b) if isinstance(each, Run)}
        found = compare(events, a, b)
        context |= {
            "sides": (("a", first), ("b", second)),
            "choices": [
                (str(key), title) for key, title in ({key: each.method for key, each in runs.items()} | choices).items()
            ],
            "standings": [_standing(each, events) for each in runs.values()],
            "found": found,
            **(_results(request, found) if found else {}),
        }
    return render(request, "review/compare.html", context)
