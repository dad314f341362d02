"""The home page and the dashboards, each on the selection in its address."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar
from urllib.parse import urlencode

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from pydantic import BaseModel

from catalog.errors import ConflictError, InputError
from catalog.models import Event
from catalog.query.selection import SHOWN_CLASS, Selection
from catalog.records.vocabulary import UNREVIEWED
from observatory.dashboards import residuals as fitting
from observatory.dashboards.activity import activity as activity_of
from observatory.dashboards.health import health
from observatory.dashboards.quality import quality as quality_of
from observatory.dashboards.sample import Reach
from observatory.dashboards.second_look import TITLES, LookOptions
from observatory.dashboards.second_look import second_look as second_look_at
from observatory.jobs.models import ACTIVE, TRANSIENT_KINDS
from observatory.methods.locate.corrections import BINS
from observatory.web.access import Request, View, project_view
from observatory.web.forms import SchemaForm, whole_number
from observatory.web.templatetags.nido import heading
from observatory.web.views.corrections import bars

Options = TypeVar("Options", bound=BaseModel)
Context = dict[str, Any]
_LISTED, _PAGE = 8, 100


def _dashboard(figures: Callable[[Request, QuerySet[Event]], Context | HttpResponse]) -> View:
    """Make a page, whose template has the name of the function that gives its figures."""

    @wraps(figures)
    def view(request: Request) -> HttpResponse:
        form = SchemaForm(Selection, request.GET)
        context: Context = {"form": form, "selection": urlencode(form.given)}
        try:
            found = figures(request, form.value.for_jobs(request.project)) if form.value else {}
        except InputError as error:
            found = {"problem": str(error)}
        if isinstance(found, HttpResponse):
            return found
        return render(request, f"dashboards/{figures.__name__}.html", context | found)

    return project_view()(view)


def options_of(model: type[Options], request: Request) -> Options:
    form = SchemaForm(model, request.GET)
    if not form.value:
        raise InputError("; ".join(f"{heading(name)}: {text}" for name, text in form.errors.items()))
    return form.value


@_dashboard
def home(request: Request, events: QuerySet[Event]) -> Context:
    rows = events.annotate(shown_class=SHOWN_CLASS).select_related("preferred_origin", "preferred_magnitude")
    jobs = (
        request.project.jobs.exclude(kind__in=TRANSIENT_KINDS)
        .select_related("user")
        .defer("log", "result", "parameters")
    )
    context = {"running": jobs.filter(state__in=ACTIVE)[:_LISTED], "ended": jobs.exclude(state__in=ACTIVE)[:3]}
    if request.htmx:  # only the jobs are asked for again
        return context
    return context | {
        "found": events.aggregate(events=Count("id"), waiting=Count("id", filter=Q(status__in=UNREVIEWED))),
        "queue": rows.filter(status__in=UNREVIEWED).order_by("time")[:_LISTED],
        "recent": rows.order_by("-time")[:_LISTED],
        "health": health(request.project),
    }


@_dashboard
def activity(request: Request, events: QuerySet[Event]) -> Context:
    found = activity_of(events)
    return {"found": found.model_dump(), "energy": f"{found.energy_j:.3g}"}


@_dashboard
def quality(request: Request, events: QuerySet[Event]) -> Context:
    return {"found": quality_of(events, request.project.weight_table_s, options_of(Reach, request).latest).model_dump()}


def _paths(fit: fitting.StationFit) -> dict[str, str]:
    """A histogram as two SVG paths, which a page of hundreds of them renders far sooner than rectangles."""
    own = bars(fit.used, fit.rejected)
    return {
        "inside": "".join("M{x},0h.9v{low}h-.9z".format(**bar) for bar in own),
        "outside": "".join("M{x},{low}h.9v{high}h-.9z".format(**bar) for bar in own if bar["high"]),
    }


@_dashboard
def residuals(request: Request, events: QuerySet[Event]) -> Context | HttpResponse:
    project, options = request.project, options_of(fitting.ResidualOptions, request)
    origins = fitting.located(project, events, options)
    if request.method == "POST":
        codes, seen = request.POST.getlist("delay"), whole_number(request.POST.get("based_on"))
        try:
            saved = fitting.save_delays(origins, options.spread_limit_s, codes, request.user, seen)
            messages.success(request, f"The delays are saved in {saved}. Locate the events again to use them.")
        except (InputError, ConflictError) as error:
            messages.error(request, str(error))
        return redirect(request.get_full_path())
    found = fitting.station_fits(origins, options.spread_limit_s)
    stations: dict[str, Any] = {}
    for fit in found.stations:
        row = stations.setdefault(
            fit.station, {"code": fit.station, "delay": found.delays.get(fit.station), "fits": []}
        )
        row["fits"].append((fit, _paths(fit)))
    rows = sorted(stations.values(), key=lambda row: (not (row["delay"] and row["delay"].first), not row["delay"]))
    shown = stations.get(request.GET.get("station", "")) or (rows[0] if rows else None)
    return {
        "found": found,
        "options": options,
        "rows": rows,
        "bins": BINS,
        "model": origins.model,
        "newest": origins.model and project.velocity_models.filter(name=origins.model.name).first(),
        "shown": shown and shown["code"],
        "drawn": shown
        and {
            "reach_s": found.reach_s,
            "fits": [fit.model_dump() for fit, _ in shown["fits"]],
            "points": [each.model_dump() for each in fitting.station_points(origins, shown["code"])],
        },
    }


@_dashboard
def second_look(request: Request, events: QuerySet[Event]) -> Context:
    options, number = options_of(LookOptions, request), whole_number(request.GET.get("page")) or 1
    found = second_look_at(request.project, events, options, slice((number - 1) * _PAGE, number * _PAGE))
    total = sum(found.counts.values())
    return {
        "found": found,
        "options": options,
        "total": total,
        "kinds": [(kind, TITLES[kind], count) for kind, count in found.counts.items()],
        "rows": [(each, TITLES[each.kind]) for each in found.findings],
        "page": Paginator(range(found.counts[options.kind] if options.kind else total), _PAGE).get_page(number),
    }
