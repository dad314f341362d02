"""What the picker calls to show simulated traces, read amplitudes and codas, and see the magnitudes that they give."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.http import require_POST
from pydantic import BaseModel, ConfigDict, Field

from catalog.edits import amplitudes as edits
from catalog.edits.magnitudes import scales_for
from catalog.edits.picks import Code
from catalog.edits.scales import scale_named
from catalog.errors import ConflictError, InputError
from catalog.magnitudes.calculation import commonest_notes, event_magnitude
from catalog.models import Event
from catalog.records import OriginRecord, as_dict
from catalog.records.inventory import Inventory
from catalog.store.amplitudes import current_amplitudes
from catalog.store.events import current_picks, load_events
from catalog.store.stations import load_stations
from catalog.waveforms.archive import Archived
from catalog.waveforms.recordings import Stream
from locator.messages import Message
from locator.traveltime import P
from observatory.i18n import translated, translated_within
from observatory.methods.common.observations import FIRST_ARRIVALS
from observatory.methods.magnitude import measuring
from observatory.web.access import Request, project_view, refusal
from observatory.web.packed import packed_response
from observatory.web.views.picker import Key
from observatory.web.views.waveforms import Instant, Window

MAX_WINDOW_S = 7200
_LEFT_OUT = Message("left out by an analyst")


class MagnitudeRequest(BaseModel):
    """A scale, and the live location if there is one."""

    model_config = ConfigDict(allow_inf_nan=False)

    scale: str = ""
    time_s: Instant | None = None
    latitude: float = Field(0, ge=-90, le=90)
    longitude: float = Field(0, ge=-360, le=360)
    depth_km: float | None = Field(None, ge=-20, le=1000)

    @property
    def origin(self) -> OriginRecord | None:
        return None if self.time_s is None else OriginRecord(**self.model_dump(exclude={"scale"}))


class SimulationRequest(Window):
    scale: str = ""
    station: Code


class ReadingRequest(BaseModel):
    scale: str = ""
    network: Code
    station: Code
    location: Code
    channel: Code
    time_s: Instant
    reach_s: float = Field(0.1, gt=0, le=10)
    based_on: Key | None = None


class SwitchRequest(BaseModel):
    based_on: Key
    use: bool


class ExchangeRequest(BaseModel):
    added: list[Key] = []
    withdrawn: list[Key] = []


def _streams(request: Request, station: str, start_s: float, end_s: float) -> list[Stream]:
    return [stream for stream in Archived(request.project).spans(start_s, end_s) if stream.station == station]


def _inventory(request: Request, **filters: Any) -> Inventory:
    return Inventory(load_stations(request.project, responses=True, **filters))


def _answer(change: Callable[[], edits.Exchange]) -> JsonResponse:
    try:
        return JsonResponse(change()._asdict())
    except ConflictError as conflict:
        return refusal(str(conflict), 409)


def _event(request: Request, key: int) -> Event:
    return get_object_or_404(request.project.events, pk=key)


@project_view(json=True)
def simulated(request: Request) -> HttpResponse:
    """A station's traces as a scale reads them. One that cannot be made has a note, and no samples."""
    view = SimulationRequest.model_validate(request.GET.dict())
    if view.end_s - view.start_s > MAX_WINDOW_S:
        raise InputError(Message("The response is removed from two hours at most. Shorten the window."))
    scale = scale_named(request.project, view.scale)
    inventory = _inventory(request, code=view.station)
    span_s = (view.start_s, view.end_s)
    described = []
    blocks = []
    for trace in Archived(request.project).read(*span_s, _streams(request, view.station, *span_s)):
        simulation = measuring.simulated(trace, inventory.station(trace.network, trace.station, trace.start_s), scale)
        description = {name: getattr(trace, name) for name in ("location", "channel", "start_s", "sample_rate_hz")}
        described.append(
            description
            | ({"note": translated(simulation)} if isinstance(simulation, str) else {"count": len(simulation.samples)})
        )
        blocks += [] if isinstance(simulation, str) else [simulation.samples]
    return packed_response(described, blocks)


@project_view(json=True)
def trial_magnitudes(request: Request, key: int) -> JsonResponse:
    """The magnitudes that a commit would store."""
    event = _event(request, key)
    asked = MagnitudeRequest.model_validate(request.GET.dict())
    amplitudes = current_amplitudes(event)
    inventory = Inventory(load_stations(request.project))
    origin = asked.origin or event.preferred_origin
    magnitudes = []
    for pending in scales_for(event, asked.scale, amplitudes, inventory):
        found = event_magnitude(pending.scale, amplitudes, origin, inventory, pending.unmeasured)
        figures = as_dict(found.magnitude) if found.magnitude else {"reason": found.reason}
        magnitudes.append(
            figures | {"scale": pending.scale.name, "stations": [row._asdict() for row in found.stations]}
        )
    return JsonResponse(translated_within({"amplitudes": list(map(as_dict, amplitudes)), "magnitudes": magnitudes}))


@project_view(json=True)
@require_POST
def read(request: Request, key: int) -> JsonResponse:
    """Save the swing that an analyst points at, or the end of a coda."""
    event = _event(request, key)
    reading = ReadingRequest.model_validate_json(request.body)
    scale = scale_named(request.project, reading.scale)
    streams = _streams(request, reading.station, reading.time_s, reading.time_s)
    matching = [
        stream for stream in streams if (stream.location, stream.channel) == (reading.location, reading.channel)
    ]
    if not matching:
        raise InputError(
            Message(
                "{station} {channel} has no samples at this time.", station=reading.station, channel=reading.channel
            )
        )
    stream = next((stream for stream in matching if stream.network == reading.network), matching[0])
    if scale.kind == "coda":
        picks = (pick for pick in current_picks(event) if pick.station == reading.station)
        p_s = min((pick.time_s for pick in picks if FIRST_ARRIVALS.get(pick.phase) == P), default=None)
        if p_s is None or p_s >= reading.time_s:
            raise InputError(
                Message(
                    "A coda is measured from P. Pick P at {station}, and mark the end after it.",
                    station=reading.station,
                )
            )
        amplitude = measuring.coda(stream, p_s, reading.time_s)
    else:
        station = _inventory(request, code=reading.station).station(stream.network, reading.station, reading.time_s)
        amplitude = measuring.peak_near(
            Archived(request.project), stream, station, scale, reading.time_s, reading.reach_s
        )
    return _answer(lambda: edits.save_amplitude(event, request.user, reading.based_on, amplitude))


@project_view(json=True)
@require_POST
def measure(request: Request, key: int) -> JsonResponse:
    """Measure every channel that no analyst has read."""
    event = _event(request, key)
    asked = MagnitudeRequest.model_validate_json(request.body)
    [record] = load_events(request.project.events.filter(pk=key))
    record = replace(record, origins=(asked.origin,)) if asked.origin else record
    scale = scale_named(request.project, asked.scale)
    settled = measuring.settled_slots(current_amplitudes(event), True)
    found = measuring.measure(record, Archived(request.project), _inventory(request), scale, settled)
    if not found.amplitudes and (found.unmeasured or not settled):
        reason = commonest_notes(found.unmeasured) or Message("no waveforms")
        raise InputError(Message("Nothing could be measured for {scale}: {reason}.", scale=scale.label, reason=reason))
    return _answer(lambda: edits.save_measured(event, request.user, scale.name, *found))


@project_view(json=True)
@require_POST
def switch(request: Request, key: int) -> JsonResponse:
    """Leave an amplitude out, or use it whatever was found against it."""
    event = _event(request, key)
    wanted = SwitchRequest.model_validate_json(request.body)
    old = next((amplitude for amplitude in current_amplitudes(event) if int(amplitude.id) == wanted.based_on), None)
    if not old:
        return refusal(Message("That amplitude has been changed or deleted meanwhile."), 409)
    new = replace(old, note="" if wanted.use else _LEFT_OUT)
    return _answer(lambda: edits.save_amplitude(event, request.user, wanted.based_on, new))


@project_view(json=True)
@require_POST
def exchange(request: Request, key: int) -> JsonResponse:
    """Restore some amplitudes and withdraw others, which is how the picker undoes and redoes."""
    event = _event(request, key)
    wanted = ExchangeRequest.model_validate_json(request.body)
    return _answer(lambda: edits.exchange(event, request.user, edits.Exchange(wanted.added, wanted.withdrawn)))
