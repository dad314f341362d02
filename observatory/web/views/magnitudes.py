"""The magnitudes on an event's page, and preferring all the magnitudes of a run."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from catalog.edits import magnitudes as edits
from catalog.edits.scales import scales_of
from catalog.errors import ConflictError, InputError
from catalog.magnitudes.calculation import readings_for
from catalog.magnitudes.scales import Scale
from catalog.models import Event
from catalog.records import StationMagnitude
from catalog.records.inventory import Inventory
from catalog.store.amplitudes import current_amplitudes
from catalog.store.stations import load_stations
from locator.messages import Message
from observatory.i18n import translated
from observatory.web.access import Request, project_view
from observatory.web.forms import whole_number
from observatory.web.notices import message_of, show_error

MAX_LISTED = 50


def magnitudes_context(event: Event, wanted: str | None) -> dict[str, Any]:
    """The list, and each channel's part in the magnitude that is `wanted`, or else in the preferred one."""
    rows = event.magnitudes.select_related("run__job").only(
        *(field.name for field in event.magnitudes.model._meta.fields), "run__id", "run__job__id"
    )
    listed = sorted(rows, key=lambda row: (row.pk != event.preferred_magnitude_id, row.superseded, -row.pk))
    shown = next((row for row in listed if row.pk == whole_number(wanted)), listed[0] if listed else None)
    context: dict[str, Any] = {
        "current": [row for row in listed if not row.superseded or row.pk == event.preferred_magnitude_id],
        "earlier": [row for row in listed if row.superseded and row.pk != event.preferred_magnitude_id][:MAX_LISTED],
        "shown": shown,
        "scales": scales_of(event.project).values(),
        "leading": edits.leading_scale(event),
        "has_amplitudes": event.amplitudes.exists(),
    }
    if not shown or not shown.stations:
        return context
    read = {str(amplitude.pk): amplitude for amplitude in event.amplitudes.all()}
    parts = [StationMagnitude(*row) for row in shown.stations]
    context["channels"] = [
        (part, read.get(part.amplitude_id), None if part.value is None else part.value - shown.value) for part in parts
    ]
    if shown.scale:
        scale = context["scale"] = Scale(**shown.scale)
        readings = readings_for(scale, current_amplitudes(event), Inventory(load_stations(event.project)))
        context["outdated"] = {amplitude.id for amplitude, _ in readings} != {part.amplitude_id for part in parts} - {
            ""
        }
    return context


@project_view()
@require_POST
def change(request: Request, key: int) -> HttpResponse:
    event = get_object_or_404(request.project.events, pk=key)
    try:
        if "pin" in request.POST:
            magnitude = event.magnitudes.filter(pk=whole_number(request.POST["pin"])).first()
            edits.pin_magnitude(event, request.user, whole_number(request.POST.get("based_on")), magnitude)
        else:
            edits.store_magnitudes(event, request.user, request.POST.get("scale", ""), required=True)
    except ConflictError as conflict:
        show_error(
            request,
            Message(
                "{conflict} Nothing was saved. Check the event, and repeat the change if it still applies.",
                conflict=message_of(conflict),
            ),
        )
    except InputError as error:
        show_error(request, error)
    else:
        return redirect(reverse("event", args=[request.project.slug, key], fragment="magnitudes"))
    return redirect("event", request.project.slug, key)


@project_view()
@require_POST
def prefer(request: Request, key: int) -> HttpResponse:
    run = get_object_or_404(request.project.runs, job=key)
    if "undo" in request.POST:
        count = edits.undo_run(run, request.user)
        text = Message("Events that have their earlier magnitudes back: {count:,}.", count=count)
    else:
        count = edits.prefer_run(run, request.user)
        text = Message(
            "Magnitudes that became preferred: {count:,}. Pinned ones and analysts' always stay.", count=count
        )
    messages.success(request, translated(text))
    return redirect("job", request.project.slug, key)
