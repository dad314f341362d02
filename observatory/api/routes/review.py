"""Review: bulk changes, comments, merges, splits, reverts and presence. None of it is open to the public."""

from datetime import datetime
from typing import Any, Self

from ninja import Query, Schema, Status
from pydantic import Field, model_validator

from catalog.edits import bulk, merging, reverting, team
from catalog.errors import InputError
from catalog.models import Role
from catalog.records.classes import MAX_CLASS_LENGTH
from observatory.api.base import (
    ApiRequest,
    Body,
    Id,
    Key,
    Page,
    Paging,
    Routes,
    get_or_404,
    optional,
    page,
    require_role,
    require_user,
)
from observatory.api.routes.events import ReviewStatus, WholeEvent
from observatory.api.routes.jobs import StrictSelection
from observatory.api.routes.projects import Entry

routes = Routes()


class BulkChange(Body):
    """Give either `event_ids` or `selection`, and one of `status`, `classification` and `published`."""

    event_ids: list[Key] = optional()
    selection: StrictSelection = optional()
    status: ReviewStatus = optional()
    classification: str = optional(max_length=MAX_CLASS_LENGTH)
    published: bool = optional()

    @property
    def fields_to_set(self) -> set[str]:
        return self.model_fields_set - {"event_ids", "selection"}

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        if len(self.model_fields_set) != 2 or len(self.fields_to_set) != 1:
            raise ValueError("give either event_ids or selection, and one of status, classification and published")
        return self


class BulkOutcome(Schema):
    changed: int
    unchanged: int = Field(description="Events that already had this value.")
    merged: int = Field(description="Events that were skipped, because they have been merged into others.")
    entry: Entry | None = Field(description="Revert this to take the change back.")


class NewComment(Body):
    text: str = Field(min_length=1, max_length=team.MAX_COMMENT_LENGTH)


class CommentOut(Schema):
    id: int
    user: str = Field(validation_alias="user.username")
    text: str
    created: datetime


class Merge(Body):
    event_ids: list[Key] = Field(min_length=1, description="The events to absorb.")


class Split(Body):
    pick_ids: list[Key] = Field(min_length=1, description="The picks of the new event.")


class Present(Schema):
    others: list[str]


@routes.post("/projects/{slug}/bulk", response=BulkOutcome)
def change_events(request: ApiRequest, slug: str, body: BulkChange) -> Any:
    project = require_role(request, slug, Role.ANALYST)
    [field] = body.fields_to_set
    events = body.selection.events(project) if body.selection else project.events.filter(pk__in=body.event_ids)
    if not body.selection and events.count() != len(set(body.event_ids)):
        raise InputError("Some of these events are not in this project.")
    return bulk.change(project, require_user(request), events, field, getattr(body, field))._asdict()


@routes.get("/projects/{slug}/events/{event_id}/comments", response=Page[CommentOut])
def list_comments(request: ApiRequest, slug: str, event_id: Id, paging: Query[Paging]) -> Any:
    return page(get_or_404(require_role(request, slug).events, event_id).comments.select_related("user"), paging)


@routes.post("/projects/{slug}/events/{event_id}/comments", response={201: CommentOut})
def create_comment(request: ApiRequest, slug: str, event_id: Id, body: NewComment) -> Any:
    event = get_or_404(require_role(request, slug, Role.ANALYST).events, event_id)
    return Status(201, team.add_comment(event, require_user(request), body.text))


@routes.post("/projects/{slug}/events/{event_id}/merge", response=Entry)
def merge_events(request: ApiRequest, slug: str, event_id: Id, body: Merge) -> Any:
    """This event takes the others' picks and amplitudes. They are rejected and withdrawn, and keep their history."""
    return merging.merge(
        get_or_404(require_role(request, slug, Role.ANALYST).events, event_id), require_user(request), body.event_ids
    )


@routes.post("/projects/{slug}/events/{event_id}/split", response={201: WholeEvent})
def split_event(request: ApiRequest, slug: str, event_id: Id, body: Split) -> Any:
    events = require_role(request, slug, Role.ANALYST).events
    return Status(
        201, get_or_404(events, merging.split(get_or_404(events, event_id), require_user(request), body.pick_ids).pk)
    )


@routes.post("/projects/{slug}/journal/{entry_id}/revert", response={201: Entry})
def revert_entry(request: ApiRequest, slug: str, entry_id: Id) -> Any:
    """It is a conflict if what the entry changed has been changed again."""
    return Status(
        201,
        reverting.revert(
            get_or_404(require_role(request, slug, Role.ANALYST).journal, entry_id), require_user(request)
        ),
    )


@routes.get("/projects/{slug}/events/{event_id}/presence", response=Present)
def get_presence(request: ApiRequest, slug: str, event_id: Id) -> Any:
    """The other analysts who have the event open."""
    return {
        "others": team.others_present(get_or_404(require_role(request, slug).events, event_id), require_user(request))
    }


@routes.put("/projects/{slug}/events/{event_id}/presence", response=Present)
def note_presence(request: ApiRequest, slug: str, event_id: Id) -> Any:
    """Say that you have the event open. Others see that for 75 s."""
    team.note_presence(get_or_404(require_role(request, slug, Role.ANALYST).events, event_id), require_user(request))
    return get_presence(request, slug, event_id)
