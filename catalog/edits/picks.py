"""An analyst's picks."""

from dataclasses import replace
from typing import Annotated, Literal

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models.functions import Now
from pydantic import BaseModel, Field

from catalog.edits import journal
from catalog.errors import ConflictError, InputError
from catalog.models import Event, Pick
from catalog.records import CODE_LENGTH, PickRecord, stated_uncertainty_s
from catalog.records.inventory import same_network
from catalog.records.times import iso, to_datetime
from catalog.store.events import PICK_FIELDS, current_picks, pick_records

Code = Annotated[str, Field(max_length=CODE_LENGTH, pattern=r"^[^\x00]*$")]


class Reading(BaseModel):
    """What an analyst says of a pick, but for its time."""

    network: Code = ""
    station: Code = Field(min_length=1)
    location: Code = ""
    channel: Code = ""
    phase: Code = Field(min_length=1)
    uncertainty_s: float | None = Field(None, gt=0, le=1000)
    weight_code: int | None = Field(None, ge=0, le=4)
    onset: Literal["", "impulsive", "emergent", "questionable"] = ""
    polarity: Literal["", "positive", "negative", "undecidable"] = ""


def same_slot(one: PickRecord, other: PickRecord) -> bool:
    """Whether two picks read the same phase at the same station."""
    return (one.station, one.phase) == (other.station, other.phase) and same_network(one.network, other.network)


@transaction.atomic
def save_pick(event: Event, user: User, based_on: int | None, pick: PickRecord | None) -> PickRecord | None:
    """Add a pick, supersede the pick `based_on`, or with no new pick withdraw it.

    Raises ConflictError if someone else has meanwhile changed that reading. Sending the same save twice is harmless.
    """
    Event.objects.filter(pk=event.pk).update(updated=Now())  # also queues the event's saves one behind another
    journal.check_not_merged(Event.objects.get(pk=event.pk))
    base = next((each for _, each in pick_records(event.picks.filter(pk=based_on or 0))), None)
    subject = pick or base
    if subject is None or (based_on and not base):
        raise InputError("there is no such pick in this event")
    if pick:
        uncertainty_s = stated_uncertainty_s(pick, event.project.weight_table_s)
        pick = replace(pick, uncertainty_s=uncertainty_s, author=user.username, automatic=False)

    current = current_picks(event)
    rivals = [each for each in current if same_slot(each, subject)]
    if base not in current or (base and not same_slot(base, subject)):
        for rival in rivals:
            if (
                pick
                and replace(rival, id="", time_s=0) == replace(pick, id="", time_s=0)
                and abs(rival.time_s - pick.time_s) < 2e-6
            ):
                return rival
        if rivals or (pick and base and base not in current):
            what = f"{rivals[-1].author or 'Someone'} has picked" if rivals else "Someone has deleted"
            raise ConflictError(
                f"{what} {subject.phase} at {subject.station} meanwhile.", rivals[-1] if rivals else None
            )
        if not pick:
            return None

    event.picks.filter(pk=based_on or 0).update(withdrawn=Now())
    name = f"{subject.phase} at {subject.station}"
    if pick is None:
        journal.record(event.project, user, "pick deleted", name, event, pick=based_on)
        return None
    values = {field: getattr(pick, field) for field in PICK_FIELDS}
    row = Pick.objects.create(event=event, user=user, supersedes_id=based_on, time=to_datetime(pick.time_s), **values)
    summary = f"{name}, {_change(base, pick) if base else iso(pick.time_s)[11:23]}"
    journal.record(
        event.project, user, "pick changed" if base else "pick added", summary, event, pick=row.pk, supersedes=based_on
    )
    return replace(pick, id=str(row.pk))


def _change(old: PickRecord, new: PickRecord) -> str:
    pairs = {name: (getattr(old, name), getattr(new, name)) for name in PICK_FIELDS if name != "author"}
    moved = f"moved {new.time_s - old.time_s:+.3f} s" if abs(new.time_s - old.time_s) > 1e-6 else ""
    return "; ".join(
        filter(None, (moved, journal.describe({name: pair for name, pair in pairs.items() if pair[0] != pair[1]})))
    )
