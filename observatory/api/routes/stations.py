"""Stations and their channels. Those of a public project are open to all."""

from datetime import datetime
from typing import Annotated, Any

from django.db import transaction
from ninja import Query, Schema, Status
from pydantic import Field

from catalog.edits import journal
from catalog.edits.stations import add, check_station
from catalog.models import Channel, Role, Station
from catalog.records import CODE_LENGTH
from observatory.api.base import (
    ApiRequest,
    Body,
    Id,
    Page,
    Paging,
    Routes,
    Time,
    Version,
    access_to,
    check_order,
    get_or_404,
    optional,
    page,
    require_role,
    require_user,
)
from observatory.services.filters import without_none

routes = Routes()
Code = Annotated[str, Field(max_length=CODE_LENGTH)]
Name = Annotated[str, Field(min_length=1, max_length=CODE_LENGTH)]
Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=180)]
Elevation = Annotated[float, Field(ge=-13000, le=9000)]


class ChannelOut(Schema):
    id: int
    location: str
    code: str
    start: datetime | None
    end: datetime | None
    depth_m: float
    azimuth_deg: float | None
    dip_deg: float | None
    sample_rate_hz: float | None
    sensor: str
    sensitivity: float | None
    input_units: str
    version: int


class StationOut(Schema):
    id: int
    network: str
    code: str
    name: str
    latitude: float
    longitude: float
    elevation_m: float
    start: datetime | None
    end: datetime | None
    version: int
    updated: datetime


class WholeStation(StationOut):
    channels: list[ChannelOut]

    @staticmethod
    def resolve_channels(station: Station) -> Any:
        return station.channels.order_by("location", "code", "start", "id")


class _Epoch(Body):
    start: Time | None = None
    end: Time | None = None


class NewStation(_Epoch):
    network: Code = ""
    code: Name
    name: str = ""
    latitude: Latitude
    longitude: Longitude
    elevation_m: Elevation


class StationChange(_Epoch):
    version: Version
    network: Code = optional()
    code: Name = optional()
    name: str = optional()
    latitude: Latitude = optional()
    longitude: Longitude = optional()
    elevation_m: Elevation = optional()


class _Sensor(_Epoch):
    location: Code = ""
    depth_m: float = Field(0, ge=-1000, le=13000)
    azimuth_deg: float | None = Field(None, ge=-360, le=360)
    dip_deg: float | None = Field(None, ge=-90, le=90)
    sample_rate_hz: float | None = Field(None, ge=0, le=1e7)


class NewChannel(_Sensor):
    code: Name


class ChannelChange(_Sensor):
    version: Version
    code: Name = optional()


@routes.get("/projects/{slug}/stations", response=Page[StationOut])
def list_stations(
    request: ApiRequest,
    slug: str,
    paging: Query[Paging],
    network: str | None = None,
    code: str | None = None,
    since: Time | None = None,
) -> Any:
    return page(
        access_to(request, slug).project.stations.filter(
            **without_none(network=network, code=code, updated__gte=since)
        ),
        paging,
    )


@routes.post("/projects/{slug}/stations", response={201: WholeStation})
def create_station(request: ApiRequest, slug: str, body: NewStation) -> Any:
    project = require_role(request, slug, Role.ANALYST)
    check_order(body.start, body.end)
    return Status(201, add(project, require_user(request), Station(project=project, **body.model_dump())))


@routes.get("/projects/{slug}/stations/{station_id}", response=WholeStation)
def get_station(request: ApiRequest, slug: str, station_id: Id) -> Any:
    """Responses are in the export as StationXML."""
    return get_or_404(access_to(request, slug).project.stations, station_id)


@routes.patch("/projects/{slug}/stations/{station_id}", response=WholeStation)
def change_station(request: ApiRequest, slug: str, station_id: Id, body: StationChange) -> Any:
    project = require_role(request, slug, Role.ANALYST)
    with transaction.atomic():
        row = get_or_404(project.stations, station_id)
        journal.update(project, require_user(request), row, body.version, body.changes())
        check_order(row.start, row.end)
        check_station(row)
    return row


@routes.post("/projects/{slug}/stations/{station_id}/channels", response={201: ChannelOut})
def create_channel(request: ApiRequest, slug: str, station_id: Id, body: NewChannel) -> Any:
    project = require_role(request, slug, Role.ANALYST)
    check_order(body.start, body.end)
    return Status(
        201,
        add(
            project,
            require_user(request),
            Channel(station=get_or_404(project.stations, station_id), **body.model_dump()),
        ),
    )


@routes.patch("/projects/{slug}/stations/{station_id}/channels/{channel_id}", response=ChannelOut)
def change_channel(request: ApiRequest, slug: str, station_id: Id, channel_id: Id, body: ChannelChange) -> Any:
    project = require_role(request, slug, Role.ANALYST)
    row = get_or_404(get_or_404(project.stations, station_id).channels, channel_id)
    with transaction.atomic():
        journal.update(project, require_user(request), row, body.version, body.changes())
        check_order(row.start, row.end)
    return row
