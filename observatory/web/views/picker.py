"""The picker's page, and what it calls to save picks, locate and commit."""

import math
from datetime import timedelta
from typing import Annotated, Any, Literal

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST
from pydantic import BaseModel, Field

from catalog.edits import events
from catalog.edits.magnitudes import leading_scale
from catalog.edits.picks import Reading, save_pick
from catalog.edits.scales import scales_of
from catalog.errors import ConflictError, InputError
from catalog.models import Event, Role
from catalog.query.selection import Selection
from catalog.records import PickRecord, as_dict
from catalog.records.inventory import covers
from catalog.records.times import Moment, to_seconds
from catalog.records.vocabulary import UNREVIEWED
from catalog.store.amplitudes import current_amplitudes
from catalog.store.events import current_picks
from catalog.store.stations import load_stations
from observatory.i18n import translated, translated_within
from observatory.jobs import queue
from observatory.jobs.models import State
from observatory.methods.locate.method import METHOD as LOCATE
from observatory.methods.locate.settings import LocateSettings
from observatory.services import trial_locations as live_jobs
from observatory.web.access import Request, project_view, refusal
from observatory.web.forms import SchemaForm
from observatory.web.views.waveforms import Instant, Window

_LIVE_WAIT_S, _LIVE_QUEUED_S = 2.0, 20.0

Key = Annotated[int, Field(ge=0, lt=2**62)]


class TimedReading(Reading):
    time_s: Instant


class Save(BaseModel):
    based_on: Key | None = None
    pick: TimedReading | None = None


class Live(BaseModel):
    job: Key | None = None  # one that an earlier request began, to go on waiting for
    model: Key | None = None
    settings: LocateSettings = LocateSettings()


class Commit(BaseModel):
    version: Key
    job: Key
    status: Literal["preliminary", "confirmed", "reviewed", "final", "rejected"] = "reviewed"
    scale: str = ""


class Browse(BaseModel):
    start: Moment
    length_s: float = Field(300, gt=0, le=86400)


def _window_s(event: Event, picks: list[PickRecord]) -> tuple[float, float]:
    """The window that the event was made from; or else from before its origin until the coda has passed."""
    if event.window_start and event.window_end:
        return to_seconds(event.window_start), to_seconds(event.window_end)
    time_s = to_seconds(event.time)
    near_s = [time_s, *(pick.time_s for pick in picks if abs(pick.time_s - time_s) < 900)]
    return min(near_s) - 20, max(max(near_s) + max(30, max(near_s) - min(near_s)), time_s + 100)


def _page(request: Request, window_s: tuple[float, float], state: dict[str, Any], **context: Any) -> HttpResponse:
    stations = [
        each for each in load_stations(request.project) if covers(each, window_s[0]) or covers(each, window_s[1])
    ]
    state |= {
        "window_s": (math.floor(window_s[0]), math.ceil(window_s[1])),
        "stations": [
            {name: getattr(each, name) for name in ("network", "code", "latitude", "longitude")} for each in stations
        ],
        "weight_table_s": request.project.weight_table_s,
        "base": reverse("catalogue", args=[request.project.slug]),
    }
    return render(request, "picker/page.html", {"state": state, **context})


def _selected(request: Request) -> QuerySet[Event]:
    """The catalogue's filter travels with the picker's address, and says which events come next."""
    return (SchemaForm(Selection, request.GET).value or Selection()).events(request.project)


def _address(request: Request, event: Event | None) -> str | None:
    return reverse("picker", args=[request.project.slug, event.pk], query=request.GET) if event else None


@never_cache
@project_view()
def picker(request: Request, key: int) -> HttpResponse:
    event = get_object_or_404(request.project.events, pk=key)
    picks, origin = current_picks(event), event.preferred_origin
    last_run = origin.run if origin and origin.manual and origin.run and origin.run.method == LOCATE.name else None
    among = _selected(request)
    state = {
        "next": _address(request, events.neighbour(event, among.filter(status__in=UNREVIEWED))),
        "previous": _address(request, events.neighbour(event, among, later=False)),
        "stored": origin and {name: getattr(origin, name) for name in ("latitude", "longitude", "depth_km")},
        "event": {"key": key, "version": event.version, "time_s": to_seconds(event.time)},
        "picks": [as_dict(pick) for pick in picks],
        "editable": request.role >= Role.ANALYST,
        "scales": [each.model_dump(exclude={"corrections"}) for each in scales_of(request.project).values()],
        "scale": leading_scale(event),
        "amplitudes": [as_dict(each) for each in current_amplitudes(event)],
    }
    return _page(
        request,
        _window_s(event, picks),
        state,
        event=event,
        models=request.project.velocity_models.only("project", "name", "version"),
        chosen_model=last_run.model_id if last_run else request.project.default_model_id,
        settings=SchemaForm(LocateSettings, last_run.settings if last_run else {}),
    )


@project_view()
def browse(request: Request) -> HttpResponse:
    wanted = SchemaForm(Browse, request.GET).value
    if not wanted or not 1000 < wanted.start.year < 8000:
        messages.error(request, "Give a start such as 2024-01-31 17:04:00, and a length of at most a day, in seconds.")
        return redirect("waveforms", request.project.slug)
    start_s, step = to_seconds(wanted.start), timedelta(seconds=0.9 * wanted.length_s)
    known = request.project.events.filter(time__range=(wanted.start - step, wanted.start + 2 * step))[:200]
    state: dict[str, Any] = {"event": None, "picks": [], "editable": False}
    state["known"] = [{"name": each.name, "time_s": to_seconds(each.time)} for each in known]
    return _page(
        request,
        (start_s, start_s + wanted.length_s),
        state,
        start=wanted.start,
        earlier=wanted.start - step,
        later=wanted.start + step,
    )


@project_view()
def review(request: Request) -> HttpResponse:
    """Open the earliest event that awaits review."""
    waiting = _selected(request).filter(status__in=UNREVIEWED).order_by("time").first()
    if waiting:
        return redirect(str(_address(request, waiting)))
    messages.info(request, "No event awaits review.")
    return redirect("catalogue", request.project.slug)


@project_view(json=True)
@require_POST
def create_event(request: Request) -> JsonResponse:
    window = Window.model_validate_json(request.body)
    event = events.create_from_window(request.project, request.user, window.start_s, window.end_s)
    return JsonResponse({"next": reverse("picker", args=[request.project.slug, event.pk])})


@project_view(json=True)
@require_POST
def save(request: Request, key: int) -> JsonResponse:
    event, wanted = get_object_or_404(request.project.events, pk=key), Save.model_validate_json(request.body)
    try:
        pick = save_pick(
            event, request.user, wanted.based_on, PickRecord(**wanted.pick.model_dump()) if wanted.pick else None
        )
    except ConflictError as conflict:
        return refusal(str(conflict), 409, current=conflict.current and as_dict(conflict.current))
    return JsonResponse({"pick": pick and as_dict(pick)})


@project_view(write=Role.VIEWER, json=True)
@require_POST
def live(request: Request, key: int) -> JsonResponse:
    event, wanted = get_object_or_404(request.project.events, pk=key), Live.model_validate_json(request.body)
    model = request.project.velocity_models.filter(pk=wanted.model or 0).only("project").first()
    if not model:
        raise InputError("The project has no velocity model. Add one under Models; your picks are saved meanwhile.")
    job = request.project.jobs.filter(pk=wanted.job or 0, kind="live", user=request.user).first()
    job = queue.wait(job or live_jobs.submit_trial(event, request.user, wanted.settings, model), _LIVE_WAIT_S)
    if job.state == State.RUNNING or (job.active and (timezone.now() - job.created).total_seconds() < _LIVE_QUEUED_S):
        doing = (
            f"Building travel-time grids: {job.progress / 0.3:.0%}"
            if 0 < job.progress <= 0.3
            else "Waiting for a worker"
        )
        return JsonResponse({"waiting": job.pk, "doing": translated(doing)})
    if job.state != State.DONE or not job.result:
        queue.cancel(job, request.user)
        return refusal(
            job.error or "No worker has answered. Your picks are saved; press L to try again.",
            400 if job.error else 503,
        )
    return JsonResponse(
        {
            "job": job.pk,
            **translated_within(job.result["live"]),
            "picks": [as_dict(pick) for pick in current_picks(event)],
        }
    )


@project_view(json=True)
@require_POST
def commit(request: Request, key: int) -> JsonResponse:
    event, wanted = get_object_or_404(request.project.events, pk=key), Commit.model_validate_json(request.body)
    try:
        if wanted.status == "rejected":
            events.reject(event, request.user, wanted.version)
        else:
            live_jobs.commit(event, request.user, wanted.version, wanted.job, wanted.status, wanted.scale)
    except ConflictError as conflict:
        return refusal(str(conflict), 409, version=conflict.current)
    following = events.neighbour(event, _selected(request).filter(status__in=UNREVIEWED))
    messages.success(
        request, f"{event} is stored as {wanted.status}." + ("" if following else " No other event awaits review.")
    )
    return JsonResponse(
        {"next": _address(request, following) or reverse("catalogue", args=[request.project.slug], query=request.GET)}
    )
