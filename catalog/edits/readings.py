"""Exchanging some of an event's picks and amplitudes for copies of others: the step in merges, splits and reverts."""

from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet
from django.db.models.functions import Now

from catalog.errors import ConflictError
from catalog.magnitudes.calculation import slot
from catalog.models import Amplitude, Event, Pick
from catalog.records.inventory import same_network
from catalog.store.amplitudes import AMPLITUDE_FIELDS
from catalog.store.events import PICK_FIELDS

# By its name in the journal, each kind of reading and the fields that a copy keeps.
KINDS: dict[str, tuple[Any, tuple[str, ...]]] = {
    "picks": (Pick, ("time", "user_id", *PICK_FIELDS)),
    "amplitudes": (Amplitude, ("time", "user_id", *AMPLITUDE_FIELDS)),
}
Exchange = dict[str, list[int]]  # the keys of the readings "added" and "withdrawn"


def standing(event: Event, kind: str) -> QuerySet[Any]:
    rows: QuerySet[Any] = KINDS[kind][0].objects.filter(event=event, withdrawn=None).order_by("id")
    return rows


def _slot(row: Any) -> tuple[str, ...]:
    return (row.station, row.phase) if isinstance(row, Pick) else slot(row)


def rivals(row: Any, among: Sequence[Any]) -> list[Any]:
    """Those that read the same phase at the same station, or the same kind of amplitude on the same channel."""
    return [each for each in among if _slot(each) == _slot(row) and same_network(each.network, row.network)]


def _values(row: Any, kind: str) -> dict[str, Any]:
    return {name: getattr(row, name) for name in KINDS[kind][1]}


def exchange(event: Event, kind: str, copied: Sequence[Any], withdrawn: Sequence[Any] = ()) -> Exchange:
    """The event must be locked. A copy keeps its author."""
    model, gone = KINDS[kind][0], [row.pk for row in withdrawn]
    copies = [
        model(event=event, supersedes=next(iter(rivals(row, withdrawn)), None), **_values(row, kind)) for row in copied
    ]
    model.objects.filter(pk__in=gone).update(withdrawn=Now())
    model.objects.bulk_create(copies)
    Event.objects.filter(pk=event.pk).update(updated=Now())
    return {"added": [row.pk for row in copies], "withdrawn": gone}


def take_back(event: Event, kind: str, done: Exchange) -> Exchange:
    """Reverse an exchange. A reading that was changed and then changed back still counts as the same."""
    rows, others, leaving = KINDS[kind][0].objects.filter(event=event).order_by("id"), list(standing(event, kind)), []
    for row in rows.filter(pk__in=done["added"]):
        same = next((each for each in rivals(row, others) if _values(each, kind) == _values(row, kind)), None)
        if not same:
            raise ConflictError(f"The reading {' '.join(_slot(row))} of {event} has been changed or deleted since.")
        others.remove(same)
        leaving.append(same)
    back = list(rows.filter(pk__in=done["withdrawn"]))
    for row in back:
        if any(each.pk > row.pk and each.created > row.withdrawn for each in rivals(row, others)):
            raise ConflictError(f"The reading {' '.join(_slot(row))} of {event} has been made anew since.")
    return exchange(event, kind, back, leaving)
