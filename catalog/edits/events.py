"""Events, and which of their origins is preferred."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from django.contrib.auth.models import User
from django.db import connection, transaction
from django.db.models import Q, QuerySet
from django.db.models.functions import Now

from catalog.edits import actions, journal
from catalog.edits.magnitudes import follow_origins, store_magnitudes
from catalog.errors import ConflictError, InputError
from catalog.models import Event, JournalEntry, Origin, Project, Run
from catalog.models.events import MAX_WINDOW
from catalog.records import OriginRecord
from catalog.records.changes import method_name
from catalog.records.names import name_of_time
from catalog.records.times import to_datetime
from catalog.store.events import current_picks, store_origins
from locator.messages import Message


@transaction.atomic
def create_from_window(project: Project, user: User | None, start_s: float, end_s: float) -> Event:
    if not 1 <= end_s - start_s <= MAX_WINDOW.total_seconds():
        raise InputError(Message("An event's window lasts from a second to an hour."))
    project.lock()
    start, end = to_datetime(start_s), to_datetime(end_s)
    namesakes = project.events.filter(name__startswith=name_of_time(start_s))
    name = name_of_time(start_s, set(namesakes.values_list("name", flat=True)))
    event = project.events.create(name=name, source_id=name, time=start, window_start=start, window_end=end)
    summary = Message("from {length_s:.0f} s of waveforms", length_s=end_s - start_s)
    journal.record(project, user, actions.EVENT_CREATED, summary, event)
    return event


def prefer_by_rule(origin_keys: Sequence[int], over_analysts: bool = False) -> int:
    """Make origins preferred, but not over a pinned one, nor an automatic over an analyst's. Returns how many."""
    return len(displace(origin_keys, over_analysts))


def displace(origin_keys: Sequence[int], over_analysts: bool) -> list[tuple[int, int | None, int]]:
    """The work of `prefer_by_rule`. Returns each event that changed, with its old and its new preferred origin."""
    with connection.cursor() as cursor:
        # Locking first makes the rule see what an analyst has committed while we waited.
        cursor.execute(
            """SELECT 1 FROM catalog_event WHERE id IN (SELECT event_id FROM catalog_origin WHERE id = ANY(%s))
               ORDER BY id FOR NO KEY UPDATE""",
            (list(origin_keys),),
        )
        cursor.execute(
            """WITH chosen AS (
                   SELECT new.id, new.event_id, new.time, old.id AS previous
                   FROM catalog_origin AS new JOIN catalog_event AS event ON event.id = new.event_id
                   LEFT JOIN catalog_origin AS old ON old.id = event.preferred_origin_id
                   WHERE new.id = ANY(%s) AND new.id IS DISTINCT FROM old.id AND NOT event.origin_pinned
                       AND (%s OR new.manual OR old.manual IS NOT TRUE)
               ), noted AS (
                   INSERT INTO catalog_displacement (origin_id, previous_id) SELECT id, previous FROM chosen
                   ON CONFLICT (origin_id) DO UPDATE SET previous_id = excluded.previous_id
               )
               UPDATE catalog_event SET preferred_origin_id = chosen.id, time = chosen.time, updated = now()
               FROM chosen WHERE catalog_event.id = chosen.event_id
               RETURNING catalog_event.id, chosen.previous, chosen.id""",
            (list(origin_keys), over_analysts),
        )
        moved: list[tuple[int, int | None, int]] = cursor.fetchall()
    follow_origins([key for key, _, _ in moved])
    return moved


def add_run_origins(run: Run, origins: Mapping[int, OriginRecord], prefer: bool) -> int:
    """Store a run's origins. Returns how many became preferred."""
    keys = store_origins(list(origins.items()), run.pk)
    entries = (
        JournalEntry(
            project=run.project,
            event_id=event,
            user=run.user,
            action=actions.ORIGIN_ADDED,
            summary=Message("{method}, run {number}", method=method_name(origin.method), number=run.pk),
            detail={"origin": key},
        )
        for key, (event, origin) in zip(keys, origins.items(), strict=True)
    )
    JournalEntry.objects.bulk_create(entries, batch_size=2000)
    count = prefer_by_rule(keys) if prefer else 0
    Event.objects.filter(pk__in=origins).update(updated=Now())
    return count


def _who_changed_what(entry: JournalEntry) -> Message:
    change = Message.term(entry.summary)
    if entry.user:
        return Message("{user} changed {change}", user=entry.user, change=change)
    return Message("an import changed {change}", change=change)


def _lock_at(event: Event, version: int) -> Event:
    """Lock an event and return it as stored. It is a conflict if it is not at this version."""
    stored = Event.objects.select_for_update(no_key=True).get(pk=event.pk)
    journal.check_not_merged(stored)
    if stored.version != version:
        entries = stored.journal.filter(detail__has_key="changes")[: max(stored.version - version, 1)]
        changes = Message.joined(map(_who_changed_what, entries), "; ")
        raise ConflictError(Message("Since you opened this event, {changes}.", changes=changes), stored.version)
    return stored


@transaction.atomic
def reject(event: Event, user: User, version: int) -> None:
    _lock_at(event, version)
    journal.update(event.project, user, event, version, {"status": "rejected"})


@transaction.atomic
def commit_origin(
    event: Event, user: User, version: int, run: Run, origin: OriginRecord, status: str, scale: str = ""
) -> None:
    """Store an origin that the analyst has seen, as preferred; a pin moves to it. Its picks must be current.

    The magnitudes that its amplitudes give are stored with it, and the one on `scale` becomes preferred.
    """
    stored = _lock_at(event, version)
    if {arrival.pick_id for arrival in origin.arrivals} != {pick.id for pick in current_picks(event)}:
        raise ConflictError(Message("Someone has changed the picks since this location was made."), stored.version)
    run.save()
    [key] = store_origins([(event.pk, replace(origin, manual=True, author=user.username))], run.pk)
    summary = Message("{method}, RMS {rms_s:.3f} s", method=method_name(origin.method), rms_s=origin.rms_s)
    journal.record(event.project, user, actions.ORIGIN_COMMITTED, summary, event, origin=key)
    row = Origin.objects.get(pk=key)
    journal.update(event.project, user, event, version, {"preferred_origin": row, "status": status})
    Event.objects.filter(pk=event.pk).update(time=row.time)
    store_magnitudes(event, user, scale)


@transaction.atomic
def pin_origin(event: Event, user: User, version: int, origin: Origin | None) -> bool:
    """Keep an origin preferred whatever comes later, or with none, unpin. Returns whether anything changed."""
    values = {"origin_pinned": origin is not None, "preferred_origin": origin or event.preferred_origin}
    changed = journal.update(event.project, user, event, version, values)
    if changed and origin:
        Event.objects.filter(pk=event.pk).update(time=origin.time)
        follow_origins([event.pk])
    return changed


def neighbour(event: Event, among: QuerySet[Event], later: bool = True) -> Event | None:
    """The next event in time, or the one before. After the last comes the first."""
    others = among.exclude(pk=event.pk).order_by(*(("time", "id") if later else ("-time", "-id")))
    beyond = Q(time__gt=event.time) | Q(time=event.time, pk__gt=event.pk)
    return others.filter(beyond if later else ~beyond).first() or others.first()
