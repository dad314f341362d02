from dataclasses import asdict
from datetime import timedelta
from typing import Any, NamedTuple

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from catalog.edits import journal
from catalog.edits.events import pin_origin
from catalog.edits.merging import MAX_SEPARATION
from catalog.errors import ConflictError
from catalog.models import Arrival, Cloud, Event, Origin, Pick, Role
from catalog.query import provenance
from catalog.records import STATUSES
from catalog.records.uncertainty import ellipse_of
from observatory.i18n import translated
from observatory.web.access import Request, project_view
from observatory.web.forms import VersionedForm, page_of, whole_number
from observatory.web.templatetags.classes import class_state
from observatory.web.views.catalogue import station_points
from observatory.web.views.team import refusals_shown

_NEARBY = timedelta(minutes=2)
_TYPES = (
    "",
    "earthquake",
    "induced or triggered event",
    "quarry blast",
    "explosion",
    "landslide",
    "volcanic eruption",
    "other event",
    "not existing",
)


class EventForm(VersionedForm):
    class Meta:
        model = Event
        fields = ("status", "type", "classification", "description", "published")
        widgets = {"description": forms.TextInput}

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        classes = ("", *class_state(self.instance)["choices"])
        self.fields["classification"].widget = forms.Select(choices=[(each, translated(each)) for each in classes])
        self.fields["type"].widget = forms.Select(
            choices=[(each, translated(each)) for each in dict.fromkeys((*_TYPES, self.instance.type))]
        )
        self.fields["status"].widget.choices = [(each, translated(each)) for each in STATUSES]


class PickRow(NamedTuple):
    pick: Pick
    arrival: Arrival | None
    standing: int | None  # the key of the pick that gives this reading today


def pick_rows(shown: Event, origin: Origin | None) -> list[PickRow]:
    """The picks that an origin used, and then the event's others."""
    arrivals = origin.arrivals.select_related("pick").order_by("distance_km", "pick__time") if origin else []
    standing = list(shown.picks.filter(withdrawn=None).order_by("time"))
    keys = {provenance.reading_of(pick): pick.pk for pick in standing}
    rows = [
        PickRow(each.pick, each, keys.get(provenance.reading_of(each.pick)) if each.pick.withdrawn else each.pick_id)
        for each in arrivals
    ]
    used = {row.standing for row in rows}
    return rows + [PickRow(pick, None, pick.pk) for pick in standing if pick.pk not in used]


def _nearby(shown: Event) -> list[tuple[Event, float]]:
    """Those that might be merged into it, and those that were, with the seconds from it to each."""
    events = shown.project.events.exclude(pk=shown.pk).select_related("preferred_origin")
    close = events.filter(time__range=(shown.time - _NEARBY, shown.time + _NEARBY))
    absorbed = events.filter(merged_into=shown, time__range=(shown.time - MAX_SEPARATION, shown.time + MAX_SEPARATION))
    found = {*sorted(close, key=lambda each: abs(each.time - shown.time))[:8], *absorbed}
    return [(each, (each.time - shown.time).total_seconds()) for each in sorted(found, key=lambda each: each.time)]


@project_view()
def event(request: Request, key: int) -> HttpResponse:
    shown = get_object_or_404(request.project.events.select_related("preferred_magnitude"), pk=key)
    form = EventForm(request.POST if "status" in request.POST else None, instance=Event.objects.get(pk=key))
    if "pin" in request.POST:
        _pin(request, shown)
    with refusals_shown(request):
        if "pin" in request.POST or form.store(request):
            return redirect("event", request.project.slug, key)
    origins = list(
        shown.origins.select_related("run__model", "run__job")
        .defer("run__stations", "run__left_out", "run__summary", "run__details", "run__job__result")
        .order_by("-id")
    )
    wanted = whole_number(request.GET.get("origin")) or shown.preferred_origin_id
    origin = next((each for each in origins if each.pk == wanted), None)
    rows = pick_rows(shown, origin)
    ellipse = asdict(ellipse_of(origin.covariance_km2)) if origin and origin.covariance_km2 else None
    context = {
        "event": shown,
        "form": form,
        "class_state": class_state(shown),
        "origins": origins,
        "origin": origin,
        "ellipse": ellipse,
        "quality": {
            name: value for name, value in (origin.quality if origin else {}).items() if not name.startswith("start_")
        },
        "rows": rows,
        "outdated": provenance.outdated(shown, origins),
        "can_change": request.role >= Role.ANALYST and not shown.merged_into_id,
        "comments": shown.comments.select_related("user").order_by("id"),
        "nearby": _nearby(shown),
        "page": page_of(request, shown.journal.select_related("user"), 100),
        "map": {
            "origin": origin and {**_point(origin), "ellipse": ellipse},
            "cloud_km": Cloud.objects.filter(origin=origin).values_list("offsets_km", flat=True).first(),
            "others": [_point(each) for each in origins if each != origin],
            "stations": station_points(request.project),
            "used": [row.pick.station for row in rows if row.arrival and row.arrival.weight],
        },
    }
    return render(request, "events/event.html", context)


def _point(origin: Origin) -> dict[str, float]:
    return {"latitude": origin.latitude, "longitude": origin.longitude}


def _pin(request: Request, shown: Event) -> None:
    origin = shown.origins.filter(pk=whole_number(request.POST["pin"])).first()
    try:
        pin_origin(shown, request.user, whole_number(request.POST.get("based_on")), origin)
    except ConflictError as conflict:
        messages.error(
            request,
            f"{conflict} Nothing was saved. Doing it again will change it so: {journal.describe(conflict.current[1])}.",
        )
