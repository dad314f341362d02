"""Saved selections and overlays. Neither is open to the public."""

from datetime import datetime
from typing import Any
from urllib.parse import urlencode

from ninja import Query, Schema, Status
from pydantic import Field

from catalog.edits import viewing
from catalog.formats.geojson.overlays import Vertical
from catalog.models import Role, SavedSelection
from observatory.api.base import (
    ApiRequest,
    Body,
    Id,
    Page,
    Paging,
    Routes,
    get_or_404,
    page,
    require_role,
    require_user,
)
from observatory.api.routes.jobs import StrictSelection

routes = Routes()


class NewSelection(Body):
    name: str = Field(min_length=1, max_length=viewing.MAX_NAME_LENGTH)
    filters: StrictSelection


class SelectionOut(Schema):
    id: int
    name: str
    filters: dict[str, Any] = Field(description="Give this as the `selection` of a job.")
    query: str = Field(description="The filters as a query string, for a list, an export or a page.")
    created: datetime

    @staticmethod
    def resolve_query(saved: SavedSelection) -> str:
        return urlencode(saved.filters)


class NewOverlay(Body):
    name: str = Field(min_length=1, max_length=viewing.MAX_NAME_LENGTH)
    geojson: dict[str, Any]
    vertical: Vertical = Field("height_m", description="What a third coordinate, or `vertical_property`, holds.")
    vertical_property: str = Field("", description="The property that gives each feature's level, as of a contour.")


class OverlayOut(Schema):
    id: int
    name: str
    created: datetime


class WholeOverlay(OverlayOut):
    geojson: dict[str, Any] = Field(description="A FeatureCollection, whose third coordinates are heights in m.")


@routes.get("/projects/{slug}/selections", response=Page[SelectionOut])
def list_selections(request: ApiRequest, slug: str, paging: Query[Paging]) -> Any:
    return page(require_role(request, slug).selections.all(), paging)


@routes.post("/projects/{slug}/selections", response={201: SelectionOut})
def create_selection(request: ApiRequest, slug: str, body: NewSelection) -> Any:
    project = require_role(request, slug, Role.ANALYST)
    return Status(201, viewing.save_selection(project, require_user(request), body.name, body.filters))


@routes.delete("/projects/{slug}/selections/{selection_id}", response={204: None})
def delete_selection(request: ApiRequest, slug: str, selection_id: Id) -> Any:
    viewing.remove_selection(
        get_or_404(require_role(request, slug, Role.ANALYST).selections, selection_id), require_user(request)
    )
    return Status(204, None)


@routes.get("/projects/{slug}/overlays", response=Page[OverlayOut])
def list_overlays(request: ApiRequest, slug: str, paging: Query[Paging]) -> Any:
    return page(require_role(request, slug).overlays.defer("geojson"), paging)


@routes.post("/projects/{slug}/overlays", response={201: OverlayOut})
def create_overlay(request: ApiRequest, slug: str, body: NewOverlay) -> Any:
    project = require_role(request, slug, Role.ANALYST)
    user = require_user(request)
    return Status(
        201, viewing.add_overlay(project, user, body.name, body.geojson, body.vertical, body.vertical_property)
    )


@routes.get("/projects/{slug}/overlays/{overlay_id}", response=WholeOverlay)
def get_overlay(request: ApiRequest, slug: str, overlay_id: Id) -> Any:
    return get_or_404(require_role(request, slug).overlays, overlay_id)


@routes.delete("/projects/{slug}/overlays/{overlay_id}", response={204: None})
def delete_overlay(request: ApiRequest, slug: str, overlay_id: Id) -> Any:
    viewing.remove_overlay(
        get_or_404(require_role(request, slug, Role.ANALYST).overlays, overlay_id), require_user(request)
    )
    return Status(204, None)
