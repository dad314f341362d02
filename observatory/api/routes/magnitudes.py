"""Amplitudes, magnitudes and their scales. Measuring and calibrating are methods, under jobs."""

from datetime import datetime
from typing import Any, Self

from django.db.models import F, Q
from ninja import Query, Schema, Status
from pydantic import Field, model_validator

from catalog.edits import amplitudes, magnitudes, scales
from catalog.edits.picks import Code
from catalog.magnitudes.presets import PRESETS
from catalog.magnitudes.scales import Kind, Peak, Scale, Unit, check_unit
from catalog.models import Amplitude, Event, Magnitude, Role
from catalog.records import NAME_LENGTH, AmplitudeRecord, StationMagnitude
from catalog.records.times import to_seconds
from observatory.api.base import (
    ApiRequest,
    Body,
    Id,
    Key,
    Page,
    Paging,
    Routes,
    Time,
    Version,
    access_to,
    get_or_404,
    page,
    require_role,
    require_user,
)
from observatory.api.routes.events import MagnitudeOut, WholeEvent
from observatory.services.filters import without_none

routes = Routes()


class AmplitudeOut(Schema):
    id: int
    event_id: int
    network: str
    station: str
    location: str
    channel: str
    kind: str
    time: datetime
    value: float
    unit: str
    gain: float
    peak: str
    period_s: float | None
    note: str
    automatic: bool
    author: str
    supersedes_id: int | None
    created: datetime
    withdrawn: datetime | None = Field(description="When it was deleted or superseded.")


class NewAmplitude(Body):
    network: Code = ""
    station: Code = Field(min_length=1)
    location: Code = ""
    channel: Code = ""
    kind: Kind = "wood-anderson"
    time: Time = Field(description="Of the peak, or of a coda's end.")
    value: float = Field(gt=0, lt=1e30, description="For a coda, the seconds since P.")
    unit: Unit
    gain: float = Field(1.0, ge=1e-6, le=1e12, description="The magnification in the value, such as 2080.")
    peak: Peak = "zero-to-peak"
    period_s: float | None = Field(None, gt=0, le=1e5)
    note: str = Field("", max_length=NAME_LENGTH, description="Why it is not to be used.")

    @model_validator(mode="after")
    def _check_unit(self) -> Self:
        check_unit(self.kind, self.unit)
        return self


class StationMagnitudeOut(Schema):
    station: str
    channel: str
    amplitude_id: int | None
    value: float | None
    distance_km: float | None
    correction: float
    note: str = Field(description="Why it was not used.")


class WholeMagnitude(MagnitudeOut):
    event_id: int
    origin_id: int | None
    run_id: int | None
    scale: Scale | None = Field(description="Null if it was imported.")
    manual: bool
    author: str
    superseded: bool
    created: datetime
    stations: list[StationMagnitudeOut]

    @staticmethod
    def resolve_stations(magnitude: Magnitude) -> Any:
        rows = (StationMagnitude(*row) for row in magnitude.stations)
        return [
            row._asdict() | {"amplitude_id": int(row.amplitude_id) if row.amplitude_id.isdigit() else None}
            for row in rows
        ]


class OnScale(Body):
    scale: str = Field("", description="By default that of the preferred magnitude, or else the project's.")


class Pin(Body):
    version: Version
    magnitude_id: Key | None = Field(description="A magnitude to keep preferred; null frees the choice again.")


class ScaleOut(Schema):
    id: int
    definition: Scale
    note: str
    created: datetime


class NewScale(Body):
    definition: Scale = Field(description="Its `version` is the one that it changes, or 0 for a new name.")
    note: str = Field("", max_length=500)


class DefaultScale(Body):
    name: str = Field(min_length=1)


def _save(request: ApiRequest, event: Event, based_on: int | None, body: NewAmplitude) -> Amplitude:
    record = AmplitudeRecord(**body.model_dump(exclude={"time"}), time_s=to_seconds(body.time))
    return event.amplitudes.get(pk=amplitudes.save_amplitude(event, require_user(request), based_on, record).added[0])


def _event_of(request: ApiRequest, slug: str, amplitude_id: int) -> Event:
    return get_or_404(
        Amplitude.objects.filter(event__project=require_role(request, slug, Role.ANALYST)), amplitude_id
    ).event


@routes.get("/projects/{slug}/amplitudes", response=Page[AmplitudeOut])
def list_amplitudes(
    request: ApiRequest,
    slug: str,
    paging: Query[Paging],
    event: Key | None = None,
    station: str | None = None,
    kind: Kind | None = None,
    since: Time | None = None,
) -> Any:
    """The current amplitudes. With `since`, those made or withdrawn since then."""
    wanted = Q(created__gte=since) | Q(withdrawn__gte=since) if since else Q(withdrawn=None)
    filters = without_none(event=event, station=station, kind=kind)
    return page(Amplitude.objects.filter(wanted, event__in=access_to(request, slug).events, **filters), paging)


@routes.post("/projects/{slug}/events/{event_id}/amplitudes", response={201: AmplitudeOut})
def create_amplitude(request: ApiRequest, slug: str, event_id: Id, body: NewAmplitude) -> Any:
    """If the channel has one of this kind already, that is a conflict: change that one."""
    return Status(
        201, _save(request, get_or_404(require_role(request, slug, Role.ANALYST).events, event_id), None, body)
    )


@routes.put("/projects/{slug}/amplitudes/{amplitude_id}", response=AmplitudeOut)
def change_amplitude(request: ApiRequest, slug: str, amplitude_id: Id, body: NewAmplitude) -> Any:
    return _save(request, _event_of(request, slug, amplitude_id), amplitude_id, body)


@routes.delete("/projects/{slug}/amplitudes/{amplitude_id}", response={204: None})
def withdraw_amplitude(request: ApiRequest, slug: str, amplitude_id: Id) -> Any:
    event = _event_of(request, slug, amplitude_id)
    amplitudes.exchange(event, require_user(request), amplitudes.Exchange([], [amplitude_id]))
    return Status(204, None)


@routes.get("/projects/{slug}/magnitudes", response=Page[WholeMagnitude])
def list_magnitudes(
    request: ApiRequest,
    slug: str,
    paging: Query[Paging],
    event: Key | None = None,
    run: Key | None = None,
    preferred: bool = False,
    superseded: bool | None = None,
) -> Any:
    filters = without_none(event=event, run=run, superseded=superseded)
    rows = Magnitude.objects.filter(event__in=access_to(request, slug).events, **filters)
    return page(rows.filter(event__preferred_magnitude=F("pk")) if preferred else rows, paging)


@routes.post("/projects/{slug}/events/{event_id}/magnitudes", response=WholeEvent)
def store_magnitudes(request: ApiRequest, slug: str, event_id: Id, body: OnScale) -> Any:
    """Compute the event's magnitudes from its amplitudes and preferred origin, and store them in your name."""
    events = require_role(request, slug, Role.ANALYST).events
    magnitudes.store_magnitudes(get_or_404(events, event_id), require_user(request), body.scale, required=True)
    return get_or_404(events, event_id)


@routes.put("/projects/{slug}/events/{event_id}/pinned-magnitude", response=WholeEvent)
def pin_magnitude(request: ApiRequest, slug: str, event_id: Id, body: Pin) -> Any:
    event = get_or_404(require_role(request, slug, Role.ANALYST).events, event_id)
    magnitude = None if body.magnitude_id is None else get_or_404(event.magnitudes, body.magnitude_id)
    magnitudes.pin_magnitude(event, require_user(request), body.version, magnitude)
    return event


@routes.get("/scale-presets", response=list[Scale])
def list_scale_presets(request: ApiRequest) -> Any:
    return list(PRESETS.values())


@routes.get("/projects/{slug}/scales", response=Page[ScaleOut])
def list_scales(request: ApiRequest, slug: str, paging: Query[Paging], name: str | None = None) -> Any:
    """Every version of the project's own scales."""
    return page(require_role(request, slug).scales.filter(**without_none(name=name)), paging)


@routes.post("/projects/{slug}/scales", response={201: ScaleOut})
def save_scale(request: ApiRequest, slug: str, body: NewScale) -> Any:
    """To save a calibration, send the `scale` in its run's details."""
    return Status(
        201,
        scales.save_scale(require_role(request, slug, Role.ANALYST), require_user(request), body.definition, body.note),
    )


@routes.get("/projects/{slug}/default-scale", response=Scale)
def get_default_scale(request: ApiRequest, slug: str) -> Any:
    return scales.scale_named(require_role(request, slug))


@routes.put("/projects/{slug}/default-scale", response=Scale)
def set_default_scale(request: ApiRequest, slug: str, body: DefaultScale) -> Any:
    return scales.make_default(require_role(request, slug, Role.ANALYST), require_user(request), body.name).definition
