"""Making one event of several, and two of one. Readings are copied, so every origin keeps the picks that it used."""

from collections.abc import Collection
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Count, Q, QuerySet

from catalog.edits import actions, journal, readings
from catalog.edits.locks import lock_events
from catalog.errors import ConflictError, InputError
from catalog.models import Event, JournalEntry
from catalog.models.events import MAX_WINDOW
from catalog.records.names import name_of_time
from catalog.records.times import to_seconds
from locator.messages import Message

MAX_MERGED = 20
MAX_SEPARATION = MAX_WINDOW
_STATUS_RANKS = ("rejected", "preliminary", "confirmed", "reviewed", "final")
_WRONG_COUNT = Message("A merge takes from 2 to {limit} events.", limit=MAX_MERGED)


def choose_survivor(events: QuerySet[Event]) -> tuple[Event, list[int]]:
    """The event that should absorb the rest, and the keys of the rest.

    What counts, in this order: being published, the status, being located, and the number of picks.
    """
    keys = list(events.values_list("pk", flat=True)[: MAX_MERGED + 1])
    if not 2 <= len(keys) <= MAX_MERGED:
        raise InputError(_WRONG_COUNT)
    rows = Event.objects.filter(pk__in=keys).annotate(picked=Count("picks", Q(picks__withdrawn=None))).order_by("pk")
    kept = max(
        rows,
        key=lambda row: (row.published, _STATUS_RANKS.index(row.status), bool(row.preferred_origin_id), row.picked),
    )
    return kept, [key for key in keys if key != kept.pk]


def _check(kept: Event, absorbed: list[Event], keys: Collection[int]) -> None:
    if not absorbed or len(absorbed) != len(set(keys)):
        raise InputError(Message("Choose other events of this project to merge into this one."))
    if len(absorbed) >= MAX_MERGED:
        raise InputError(_WRONG_COUNT)
    for event in (kept, *absorbed):
        journal.check_not_merged(event)
        if abs(event.time - kept.time) > MAX_SEPARATION:
            raise InputError(
                Message("{one} and {other} are over an hour apart, so they cannot be one event.", one=event, other=kept)
            )


def _gather(kept: Event, absorbed: list[Event], kind: str) -> tuple[readings.Exchange, int]:
    """Copy readings into the kept event. Returns that exchange, and how many readings were not copied.

    Where two events read the same thing, the first is kept, unless only the second is an analyst's.
    """
    own = list(readings.current(kept, kind))
    chosen = list(own)
    offered = 0
    for event in absorbed:
        earlier = list(chosen)
        for row in readings.current(event, kind):
            offered += 1
            in_slot = readings.in_same_slot(row, earlier)
            if not in_slot or (not row.automatic and all(other.automatic for other in in_slot)):
                chosen = [*(other for other in chosen if other not in in_slot), row]
    copied = [row for row in chosen if row not in own]
    return readings.exchange(kept, kind, copied, [row for row in own if row not in chosen]), offered - len(copied)


@transaction.atomic
def merge(event: Event, user: User, keys: Collection[int]) -> JournalEntry:
    """Absorb other events. They keep their readings and origins, so an import or a detection still recognises them."""
    lock_events([event.pk, *event.project.events.filter(pk__in=keys).values_list("pk", flat=True)])
    event.refresh_from_db()
    absorbed = list(event.project.events.filter(pk__in=keys).exclude(pk=event.pk).order_by("time", "pk"))
    _check(event, absorbed, keys)
    picks, picks_left = _gather(event, absorbed, "picks")
    amplitudes, _ = _gather(event, absorbed, "amplitudes")
    summary = Message(
        "{event} absorbed {others}. Picks taken: {taken}. Left there as second readings: {left}.",
        event=event,
        others=", ".join(other.name for other in absorbed),
        taken=len(picks["added"]),
        left=picks_left,
    )
    head = journal.record(
        event.project, user, actions.EVENTS_MERGED, summary, event, picks=picks, amplitudes=amplitudes
    )
    for other in absorbed:
        changes = journal.write(other, {"merged_into": event, "status": "rejected", "published": False})
        summary = Message("{event} was merged into {other}.", event=other, other=event)
        journal.record_part(head, other, actions.MERGED, summary, changes=changes)
    return head


@transaction.atomic
def split(event: Event, user: User, pick_keys: Collection[int]) -> Event:
    """Move picks to a new event. A station's amplitudes go too if all its picks do."""
    project = event.project
    project.lock()
    lock_events([event.pk])
    event.refresh_from_db()
    journal.check_not_merged(event)
    picks = readings.current(event, "picks")
    leaving = list(picks.filter(pk__in=pick_keys))
    staying = set(picks.exclude(pk__in=pick_keys).values_list("station", flat=True))
    if len(leaving) != len(set(pick_keys)):
        raise ConflictError(
            Message("Some of these picks have been changed meanwhile, or are not this event's."), event.version
        )
    if not leaving or not staying:
        raise InputError(Message("Tick the picks of the new event, and leave at least one for this event."))
    time = min(pick.time for pick in leaving)
    namesakes = project.events.filter(name__startswith=f"{time:%Y%m%d}").values_list("name", flat=True)
    name = name_of_time(to_seconds(time), set(namesakes))
    new = project.events.create(name=name, source_id=name, time=time, type=event.type)
    stations = {pick.station for pick in leaving} - staying
    moved = {"picks": leaving, "amplitudes": list(readings.current(event, "amplitudes").filter(station__in=stations))}
    lost: dict[str, Any] = {kind: readings.exchange(event, kind, (), rows) for kind, rows in moved.items()}
    gained: dict[str, Any] = {kind: readings.exchange(new, kind, rows) for kind, rows in moved.items()}
    summary = Message("{new} was split off {event}. Picks moved: {count}.", new=new, event=event, count=len(leaving))
    head = journal.record(project, user, actions.EVENT_SPLIT, summary, event, **lost)
    # The new event is recorded as if it had been merged into the old one, so that a revert merges it back.
    changes = {"merged_into": [event.pk, None], "status": ["rejected", new.status], "published": [False, False]}
    journal.record_part(head, new, actions.SPLIT_OFF, summary, changes=changes, **gained)
    return new
