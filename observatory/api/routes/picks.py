"""Picks. A change makes a new pick that supersedes the old one."""

from datetime import datetime
from typing import Any

from django.db.models import Q
from ninja import Query, Schema, Status
from pydantic import Field

from catalog.edits.picks import Reading, save_pick
from catalog.errors import ConflictError
from catalog.models import Pick, Role
from catalog.records import PickRecord
from catalog.records.times import to_seconds
from observatory.access.callers import RefusalError
from observatory.api.base import (
    ApiRequest,
    Body,
    Id,
    Key,
    Page,
    Paging,
    Routes,
    Time,
    access_to,
    get_or_404,
    page,
    require_role,
    require_user,
)
from observatory.services.filters import without_none

routes = Routes()


class PickOut(Schema):
    id: int
    event_id: int
    network: str
    station: str
    location: str
    channel: str
    phase: str
    time: datetime
    uncertainty_s: float | None
    weight_code: int | None
    onset: str
    polarity: str
    automatic: bool
    author: str
    supersedes_id: int | None
    created: datetime
    withdrawn: datetime | None = Field(description="When it was deleted or superseded.")


class NewPick(Reading, Body):
    time: Time


def _save(request: ApiRequest, event: Any, based_on: int | None, body: NewPick | None) -> Pick | None:
    record = PickRecord(**body.model_dump(exclude={"time"}), time_s=to_seconds(body.time)) if body else None
    try:
        saved = save_pick(event, require_user(request), based_on, record)
    except ConflictError as conflict:
        current = conflict.current and PickOut.from_orm(Pick.objects.get(pk=conflict.current.id)).model_dump(
            mode="json"
        )
        raise RefusalError(409, str(conflict), current=current) from None
    return Pick.objects.get(pk=saved.id) if saved else None


@routes.get("/projects/{slug}/picks", response=Page[PickOut])
def list_picks(
    request: ApiRequest,
    slug: str,
    paging: Query[Paging],
    event: Key | None = None,
    station: str | None = None,
    phase: str | None = None,
    start: Time | None = None,
    end: Time | None = None,
    since: Time | None = None,
) -> Any:
    """The current picks. With `since`, those made or withdrawn since then."""
    filters = without_none(event=event, station=station, phase=phase, time__gte=start, time__lte=end)
    wanted = Q(created__gte=since) | Q(withdrawn__gte=since) if since else Q(withdrawn=None)
    return page(Pick.objects.filter(wanted, event__in=access_to(request, slug).events, **filters), paging)


@routes.post("/projects/{slug}/events/{event_id}/picks", response={201: PickOut})
def create_pick(request: ApiRequest, slug: str, event_id: Id, body: NewPick) -> Any:
    """If the station has a pick of this phase already, that is a conflict: change that pick."""
    return Status(
        201, _save(request, get_or_404(require_role(request, slug, Role.ANALYST).events, event_id), None, body)
    )


@routes.put("/projects/{slug}/picks/{pick_id}", response=PickOut)
def change_pick(request: ApiRequest, slug: str, pick_id: Id, body: NewPick) -> Any:
    pick = get_or_404(Pick.objects.filter(event__project=require_role(request, slug, Role.ANALYST)), pick_id)
    return _save(request, pick.event, pick_id, body)


@routes.delete("/projects/{slug}/picks/{pick_id}", response={204: None})
def withdraw_pick(request: ApiRequest, slug: str, pick_id: Id) -> Any:
    _save(
        request,
        get_or_404(Pick.objects.filter(event__project=require_role(request, slug, Role.ANALYST)), pick_id).event,
        pick_id,
        None,
    )
    return Status(204, None)
