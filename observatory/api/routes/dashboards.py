"""The dashboards' figures. None is open to the public. Rejected events count only if the selection asks for them."""

from typing import Any

from ninja import Query, Schema, Status
from pydantic import Field

from catalog.models import Role
from catalog.query.selection import Selection
from catalog.records import CODE_LENGTH
from observatory.api.base import ApiRequest, Body, Key, Routes, Version, require_role, require_user
from observatory.api.routes.jobs import StrictSelection
from observatory.dashboards import residuals
from observatory.dashboards.activity import Activity, activity
from observatory.dashboards.health import Health, health
from observatory.dashboards.quality import Quality, quality
from observatory.dashboards.residuals import ResidualOptions, ResidualPoint, StationFits
from observatory.dashboards.sample import Reach
from observatory.dashboards.second_look import LookOptions, SecondLook, second_look

routes = Routes()


class OneStation(ResidualOptions):
    station: str = Field(min_length=1, max_length=CODE_LENGTH, pattern=r"^[^\x00]+$")


class LookPage(LookOptions):
    offset: Key = 0
    limit: int = Field(100, ge=1, le=1000)


class NewDelays(ResidualOptions, Body):
    selection: StrictSelection = StrictSelection()
    stations: list[str] = Field(min_length=1, description="Each must be among the `delays` of the same residuals.")
    version: Version = Field(description="The latest version of the model that you have seen.")


class SavedDelays(Schema):
    model_id: int
    version: int


@routes.get("/projects/{slug}/dashboards/health", response=Health)
def get_station_health(request: ApiRequest, slug: str) -> Any:
    return health(require_role(request, slug))


@routes.get("/projects/{slug}/dashboards/activity", response=Activity)
def get_activity(request: ApiRequest, slug: str, selection: Query[Selection]) -> Any:
    return activity(selection.for_jobs(require_role(request, slug)))


@routes.get("/projects/{slug}/dashboards/quality", response=Quality)
def get_quality(request: ApiRequest, slug: str, selection: Query[Selection], reach: Query[Reach]) -> Any:
    project = require_role(request, slug)
    return quality(selection.for_jobs(project), project.weight_table_s, reach.latest)


@routes.get("/projects/{slug}/dashboards/residuals", response=StationFits)
def get_station_fits(
    request: ApiRequest, slug: str, selection: Query[Selection], options: Query[ResidualOptions]
) -> Any:
    project = require_role(request, slug)
    origins = residuals.located(project, selection.for_jobs(project), options)
    return residuals.station_fits(origins, options.spread_limit_s)


@routes.get("/projects/{slug}/dashboards/residuals/points", response=list[ResidualPoint])
def list_residual_points(
    request: ApiRequest, slug: str, selection: Query[Selection], options: Query[OneStation]
) -> Any:
    """One station's latest 3,000 residuals."""
    project = require_role(request, slug)
    return residuals.station_points(residuals.located(project, selection.for_jobs(project), options), options.station)


@routes.post("/projects/{slug}/dashboards/residuals/delays", response={201: SavedDelays})
def save_station_delays(request: ApiRequest, slug: str, body: NewDelays) -> Any:
    """Save a version of the model, with the delays that these stations call for added."""
    project = require_role(request, slug, Role.ANALYST)
    origins = residuals.located(project, body.selection.for_jobs(project), body)
    saved = residuals.save_delays(origins, body.spread_limit_s, body.stations, require_user(request), body.version)
    return Status(201, {"model_id": saved.pk, "version": saved.version})


@routes.get("/projects/{slug}/dashboards/second-look", response=SecondLook)
def get_second_look(request: ApiRequest, slug: str, selection: Query[Selection], options: Query[LookPage]) -> Any:
    project = require_role(request, slug)
    shown = slice(options.offset, options.offset + options.limit)
    return second_look(project, selection.for_jobs(project), options, shown)
