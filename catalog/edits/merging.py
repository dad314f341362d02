"""Making one event of several, and two of one. Readings are copied, so every origin keeps the picks that it used."""

from collections.abc import Collection
from datetime import timedelta
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Count, Q, QuerySet

from catalog.edits import journal, readings
from catalog.edits.magnitudes import lock_events
from catalog.errors import ConflictError, InputError
from catalog.models import Event, JournalEntry
from catalog.records.names import name_of_time
from catalog.records.times import to_seconds

MOST_MERGED = 20
FARTHEST = timedelta(hours=1)  # the longest window of an event
_STANDING = ("rejected", "preliminary", "confirmed", "reviewed", "final")


def fittest(events: QuerySet[Event]) -> tuple[Event, list[int]]:
    """The event that should absorb the rest, and their keys: published, furthest reviewed, located, most picked."""
    keys = list(events.values_list("pk", flat=True)[: MOST_MERGED + 1])
    if not 2 <= len(keys) <= MOST_MERGED:
        raise InputError(f"A merge takes from 2 to {MOST_MERGED} events.")
    rows = Event.objects.filter(pk__in=keys).annotate(picked=Count("picks", Q(picks__withdrawn=None))).order_by("pk")
    kept = max(
        rows,
        key=lambda each: (each.published, _STANDING.index(each.status), bool(each.preferred_origin_id), each.picked),
    )
    return kept, [key for key in keys if key != kept.pk]


def _check(kept: Event, absorbed: list[Event], keys: Collection[int]) -> None:
    if not absorbed or len(absorbed) != len(set(keys)):
        raise InputError("Choose other events of this project to merge into this one.")
    if len(absorbed) >= MOST_MERGED:
        raise InputError(f"A merge takes from 2 to {MOST_MERGED} events.")
    for each in (kept, *absorbed):
        journal.check_not_merged(each)
        if abs(each.time - kept.time) > FARTHEST:
            raise InputError(f"{each} and {kept} are over an hour apart, so they cannot be one event.")


def _gather(kept: Event, absorbed: list[Event], kind: str) -> tuple[readings.Exchange, int]:
    """Where two events read the same thing, the first stands, unless only the second is an analyst's."""
    own, offered = list(readings.standing(kept, kind)), 0
    chosen = list(own)
    for event in absorbed:
        earlier = list(chosen)
        for row in readings.standing(event, kind):
            offered, rivals = offered + 1, readings.rivals(row, earlier)
            if not rivals or (not row.automatic and all(each.automatic for each in rivals)):
                chosen = [*(each for each in chosen if each not in rivals), row]
    copied = [row for row in chosen if row not in own]
    return readings.exchange(kept, kind, copied, [row for row in own if row not in chosen]), offered - len(copied)


@transaction.atomic
def merge(event: Event, user: User, keys: Collection[int]) -> JournalEntry:
    """Absorb other events. They keep all that they had, by which an import or a detection still knows them."""
    lock_events([event.pk, *event.project.events.filter(pk__in=keys).values_list("pk", flat=True)])
    event.refresh_from_db()
    absorbed = list(event.project.events.filter(pk__in=keys).exclude(pk=event.pk).order_by("time", "pk"))
    _check(event, absorbed, keys)
    (picks, left), (amplitudes, _) = (_gather(event, absorbed, kind) for kind in ("picks", "amplitudes"))
    names = ", ".join(each.name for each in absorbed)
    summary = f"{event} absorbed {names}. Picks taken: {len(picks['added'])}. Left there as second readings: {left}."
    head = journal.record(event.project, user, "events merged", summary, event, picks=picks, amplitudes=amplitudes)
    for each in absorbed:
        changes = journal.write(each, {"merged_into": event, "status": "rejected", "published": False})
        journal.record_part(head, each, "merged", f"{each} was merged into {event}.", changes=changes)
    return head


@transaction.atomic
def split(event: Event, user: User, pick_keys: Collection[int]) -> Event:
    """Move picks to a new event. A station's amplitudes go too if all its picks do."""
    project = event.project
    project.lock()
    lock_events([event.pk])
    event.refresh_from_db()
    journal.check_not_merged(event)
    picks = readings.standing(event, "picks")
    leaving, staying = list(picks.filter(pk__in=pick_keys)), set(picks.exclude(pk__in=pick_keys).values_list("station"))
    if len(leaving) != len(set(pick_keys)):
        raise ConflictError("Some of these picks have been changed meanwhile, or are not this event's.", event.version)
    if not leaving or not staying:
        raise InputError("Tick the picks of the new event, and leave at least one for this event.")
    time = min(pick.time for pick in leaving)
    namesakes = project.events.filter(name__startswith=f"{time:%Y%m%d}").values_list("name", flat=True)
    name = name_of_time(to_seconds(time), set(namesakes))
    new = project.events.create(name=name, source_id=name, time=time, type=event.type)
    stations = {pick.station for pick in leaving} - {code for (code,) in staying}
    moved = {"picks": leaving, "amplitudes": list(readings.standing(event, "amplitudes").filter(station__in=stations))}
    lost: dict[str, Any] = {kind: readings.exchange(event, kind, (), rows) for kind, rows in moved.items()}
    gained: dict[str, Any] = {kind: readings.exchange(new, kind, rows) for kind, rows in moved.items()}
    summary = f"{new} was split off {event}. Picks moved: {len(leaving)}."
    head = journal.record(project, user, "event split", summary, event, **lost)
    # Told as if it had been merged until now, so that a revert leaves it so.
    changes = {"merged_into": [event.pk, None], "status": ["rejected", new.status], "published": [False, False]}
    journal.record_part(head, new, "split off", summary, changes=changes, **gained)
    return new
