"""The results of relocation and correlation."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from django.db.models import Avg, Count, Q
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_POST
from pydantic import BaseModel, Field

from catalog.errors import InputError
from catalog.formats.hypodd import write as hypodd
from catalog.models import DifferentialTime, Event, Project, Role, Run
from catalog.records import PickRecord, as_dict
from catalog.store.differences import latest, standing
from catalog.store.events import current_picks, load_events, origin_record
from catalog.waveforms import archive
from locator.relocation import Hypocentres, fit_plane
from observatory.methods.correlate import CorrelateSettings, span_s, window_around
from observatory.methods.differences import LEAST_COEFFICIENT
from observatory.methods.observations import FIRST_ARRIVALS
from observatory.methods.relocate_origins import FEWEST_IN_A_PLANE
from observatory.web.access import Request, project_view
from observatory.web.forms import attachment, whole_number


@project_view(json=True)
def points(request: Request, key: int) -> JsonResponse:
    """A row for each event: key, name, cluster, where it started, where it is, and its covariance."""
    origins = get_object_or_404(request.project.runs, job=key, method="relocate").origins
    rows = origins.values_list(
        "event_id", "event__name", "quality", "latitude", "longitude", "depth_km", "covariance_km2"
    )
    started = ("start_latitude", "start_longitude", "start_depth_km")
    return JsonResponse(
        {
            "events": [
                (event, name, quality["cluster"], [quality[each] for each in started], place, covariance)
                for event, name, quality, *place, covariance in rows
            ]
        }
    )


class _Chosen(BaseModel):
    events: list[Annotated[int, Field(ge=0, lt=2**62)]]


@project_view(write=Role.VIEWER, json=True)
@require_POST
def plane(request: Request, key: int) -> JsonResponse:
    """The plane through some of a run's events. Nothing is stored."""
    events = _Chosen.model_validate_json(request.body).events
    return JsonResponse(plane_through(get_object_or_404(request.project.runs, job=key, method="relocate"), events))


def plane_through(run: Run, events: list[int]) -> dict[str, Any]:
    chosen = run.origins.filter(event__in=events)
    places = np.array(chosen.values_list("latitude", "longitude", "depth_km"), dtype=float)
    if len(places) < FEWEST_IN_A_PLANE:
        raise InputError(f"A plane needs {FEWEST_IN_A_PLANE} events, and these are {len(places)}.")
    found = fit_plane(Hypocentres(places[:, 0], places[:, 1], places[:, 2], np.zeros(len(places))))
    return {"events": len(places), **as_dict(found)}


def best_pairs(run: Run) -> list[tuple[Event, Event, int]]:
    """A correlation's most alike events, with the number of their good times."""
    pairs = [tuple(map(int, each)) for each in run.details.get("best_pairs", ())]
    events = Event.objects.in_bulk([key for each in pairs for key in each[:2]])
    return [(events[a], events[b], count) for a, b, count in pairs if a in events and b in events]


@project_view()
def download(request: Request, key: int, kind: str) -> HttpResponse:
    return run_file(get_object_or_404(request.project.runs, job=key), kind)


def run_file(run: Run, kind: str) -> HttpResponse:
    """hypoDD's files. All number their events alike, as `nido export --format hypodd` does."""
    every = run.project.events.order_by("time", "id")
    keys, events = list(every.values_list("pk", flat=True)), list(load_events(every, by_name=True))
    if kind in ("reloc", "pha"):
        origins = {origin.event_id: (origin_record(origin),) for origin in run.origins.all()}
        writer, response = (
            hypodd.write_relocated if kind == "reloc" else hypodd.write_phases,
            attachment(f"run-{run.pk}.{kind}"),
        )
        writer(
            response, [replace(event, origins=origins.get(each, ())) for each, event in zip(keys, events, strict=True)]
        )
        return response
    if kind != "cc":
        raise Http404
    numbers = hypodd.numbering(events)
    located = {str(each): event for each, event in zip(keys, events, strict=True) if event.origins}
    found = latest(standing().filter(first__project=run.project, correlated=True))
    rows = (
        row for row in found if row.weight >= LEAST_COEFFICIENT**2 and row.first in located and row.second in located
    )
    zero_s, response = {each: event.origins[0].time_s for each, event in located.items()}, attachment("dt.cc")
    hypodd.write_correlations(response, rows, zero_s, {each: numbers[event.id] for each, event in located.items()})
    return response


@project_view()
def pair(request: Request, key: int) -> HttpResponse:
    """An event overlaid with one of its correlated neighbours, or with any other event."""
    event = get_object_or_404(request.project.events, pk=key)
    good = standing().filter(correlated=True, weight__gte=LEAST_COEFFICIENT**2)
    neighbours: list[Any] = []
    for own, far in (("first", "second"), ("second", "first")):
        neighbours += (
            good.filter(**{own: event})
            .values_list(f"{far}_id", f"{far}__name")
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
        "overlays": _overlays(request.project, event, other) if other else [],
    }
    return render(request, "events/pair.html", context)


def _overlays(project: Project, event: Event, other: Event) -> list[dict[str, Any]]:
    """The windows that were compared on each path, with the second's time as the measurement lines it up."""
    stored = standing().filter(Q(first=event, second=other) | Q(first=other, second=event), correlated=True)
    newest: DifferentialTime | None = stored.exclude(run=None).select_related("run").order_by("id").last()
    settings = CorrelateSettings(**newest.run.settings) if newest and newest.run else CorrelateSettings()
    measured = {(row.station, row.phase): row for row in latest(stored)}
    sides: list[dict[tuple[str, str], PickRecord]] = [
        {
            (pick.station, "PS"[FIRST_ARRIVALS[pick.phase]]): pick
            for pick in current_picks(each)
            if pick.phase in FIRST_ARRIVALS
        }
        for each in (event, other)
    ]
    paths = sorted(sides[0].keys() & sides[1].keys(), key=lambda path: sides[0][path].time_s)
    spans_s = [span_s([side[path] for path in paths], settings) for side in sides] if paths else []
    traces, overlays = [archive.read_window(archive.overlapping(project, *span), *span) for span in spans_s], []
    for path in paths:
        one, two = (window_around(side[path], each, settings) for side, each in zip(sides, traces, strict=True))
        if not one or not two or one.sensor != two.sensor:
            continue
        row, component = measured.get(path), int(np.abs(one.samples).max(axis=1).argmax())
        arrival_s = row.time_s * (1 if row.first == str(event.pk) else -1) if row and row.weight else None
        overlays.append(
            {
                "name": f"{path[0]} {path[1]}, {one.sensor[component]}",
                "phase": path[1],
                "coefficient": row and row.weight**0.5,
                "lag_s": None if arrival_s is None else arrival_s - (sides[0][path].time_s - sides[1][path].time_s),
                "from_s": settings.lead_s(FIRST_ARRIVALS[path[1]]),
                "rate_hz": settings.rate_hz,
                "traces": [
                    (each.samples[component] / (np.abs(each.samples[component]).max() or 1))
                    .astype(float)
                    .round(3)
                    .tolist()
                    for each in (one, two)
                ],
            }
        )
    return overlays
