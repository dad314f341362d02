from itertools import chain
from typing import Any
from urllib.parse import urlencode

import numpy as np
from django.core.paginator import Paginator
from django.db.models import Count, F
from django.http import HttpResponse
from django.shortcuts import render

from catalog.models import Project
from catalog.query.quantities import COLUMNS, columns
from catalog.query.selection import MAXI_PRESET, SHOWN_CLASS, Selection
from observatory.methods.registry import METHODS
from observatory.web.access import Request, project_view, refusal
from observatory.web.forms import SchemaForm
from observatory.web.packed import packed_response

# Each column's key in the URL, its heading, and what it sorts by.
_COLUMNS = {
    "time": ("Time (UTC)", "time"),
    "name": ("Event", "name"),
    "magnitude": ("Mag", "preferred_magnitude__value"),
    "latitude": ("Lat (°)", "preferred_origin__latitude"),
    "longitude": ("Lon (°)", "preferred_origin__longitude"),
    "depth": ("Depth (km)", "preferred_origin__depth_km"),
    "rms": ("RMS (s)", "preferred_origin__rms_s"),
    "gap": ("Gap (°)", "preferred_origin__gap_deg"),
    "phases": ("Phases", "preferred_origin__phase_count"),
    "class": ("Class", "shown_class"),
    "status": ("Status", "status"),
}
_MOST_NAMED = 20_000  # the map of more is sent without their names, to answer sooner
_ALWAYS_SENT = ("key", "time", "latitude", "longitude", "depth_km", "magnitude")


def selection_context(request: Request, form: SchemaForm[Selection]) -> dict[str, Any]:
    """What the filter and the menus that hand a selection on need."""
    return {
        "form": form,
        "selection": urlencode(form.given),
        "saved": [(each, urlencode(each.filters)) for each in request.project.selections.all()],
        "methods": [method for method in METHODS.values() if method.takes_events],
    }


def _slice(keys: Any, start: int, stop: int, count: int) -> list[int]:
    """Counted from the nearer end, since the database walks over all that it skips."""
    return list(keys[start:stop]) if start <= count - stop else list(keys.reverse()[count - stop : count - start])[::-1]


@project_view()
def catalogue(request: Request) -> HttpResponse:
    form, sort = SchemaForm(Selection, request.GET), request.GET.get("sort", "-time")
    events = form.value.events(request.project) if form.value else request.project.events.none()
    events = events.annotate(shown_class=SHOWN_CLASS)
    field = F(_COLUMNS.get(sort.lstrip("-"), _COLUMNS["time"])[1])
    nulls = {} if field.name == "time" else {"nulls_last": True}  # type: ignore[attr-defined]
    ordered = events.order_by(field.desc(**nulls) if sort.startswith("-") else field.asc(**nulls), "-id")
    classes = list(events.values_list("shown_class").annotate(count=Count("id")).order_by("-count"))
    # Only keys are sorted and skipped, which is several times faster than doing so with whole rows.
    pages = Paginator(range(sum(count for _, count in classes)), 50)
    page = pages.get_page(request.GET.get("page"))
    keys = _slice(ordered.values_list("pk", flat=True), max(page.start_index() - 1, 0), page.end_index(), pages.count)
    rows = request.project.events.annotate(shown_class=SHOWN_CLASS).select_related(
        "preferred_origin", "preferred_magnitude"
    )
    by_key = rows.in_bulk(keys)
    context = selection_context(request, form) | {
        "page": page,
        "brief_map": pages.count > _MOST_NAMED,
        "rows": [by_key[key] for key in keys if key in by_key],
        "columns": [
            {
                "title": title,
                "sort": f"-{key}" if sort == key else key,
                "order": {key: "ascending", f"-{key}": "descending"}.get(sort),
            }
            for key, (title, _) in _COLUMNS.items()
        ],
        "classes": [each for each in classes if each[0]],
        "maxi": request.project.runs.filter(summary__has_key="mean_q_edt").exists()
        and urlencode(form.given | MAXI_PRESET),
    }
    return render(
        request,
        "catalogue/table.html" if request.htmx and not request.htmx.history_restore_request else "catalogue/page.html",
        context,
    )


def station_points(project: Project) -> list[dict[str, Any]]:
    return list(project.stations.values("id", "code", "latitude", "longitude", "elevation_m"))  # type: ignore[arg-type]


@project_view(json=True)
def map_points(request: Request) -> HttpResponse:
    """A selection's events as columns. Those that need double precision are followed by what float32 loses of them."""
    selection, more = SchemaForm(Selection, request.GET).value, request.GET.get("columns", "").split()
    if not selection or not set(more) <= set(COLUMNS):
        return refusal("The filter is not valid.", 400)
    found = columns(selection.events(request.project), [*_ALWAYS_SENT, *more], "brief" in request.GET)
    header = {
        "count": len(found.values["key"]),
        "parts": {name: each.itemsize // 4 for name, each in found.values.items()},
        "labels": found.labels,
        "names": found.names,
        "stations": station_points(request.project),
    }
    parts = (
        (each, each - each.astype(np.float32)) if each.itemsize == 8 else (each,) for each in found.values.values()
    )
    return packed_response(header, chain.from_iterable(parts))
