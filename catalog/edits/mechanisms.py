"""New mechanisms, which of them is preferred, and the periods in which stations were reversed."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models.functions import Now

from catalog.edits import actions, journal
from catalog.errors import InputError
from catalog.models import Event, JournalEntry, Mechanism, Project, Reversal, Run
from catalog.records import MechanismRecord
from catalog.records.changes import method_name
from catalog.store.mechanisms import prefer_mechanisms, store_mechanisms
from locator.messages import Message


def _summary(mechanism: MechanismRecord, run: Run) -> Message:
    angles = f"{mechanism.strike_deg:.0f}/{mechanism.dip_deg:.0f}/{mechanism.rake_deg:.0f}"
    source = Message("{method}, run {number}", method=method_name(mechanism.method), number=run.pk)
    return Message.joined((angles, source))


def add_run_mechanisms(
    run: Run,
    found: Mapping[int, Sequence[MechanismRecord]],
    origins: Mapping[int, int | None],
    offered: Collection[int],
) -> int:
    """Store each event's solutions. For the `offered` events, the first becomes preferred if the rule allows it.

    Returns how many became preferred.
    """
    pairs = [(event, mechanism) for event, own in found.items() for mechanism in own]
    keys = store_mechanisms(pairs, run.pk, origins)
    entries = (
        JournalEntry(
            project=run.project,
            event_id=event,
            user=run.user,
            action=actions.MECHANISM_ADDED,
            summary=_summary(mechanism, run),
            detail={"mechanism": key},
        )
        for key, (event, mechanism) in zip(keys, pairs, strict=True)
    )
    JournalEntry.objects.bulk_create(entries, batch_size=2000)
    count = prefer_mechanisms([key for key, (event, _) in zip(keys, pairs, strict=True) if event in offered])
    Event.objects.filter(pk__in=found).update(updated=Now())
    return count


@transaction.atomic
def save_mechanism(event: Event, user: User, version: int, mechanism: MechanismRecord, origin: int | None) -> Mechanism:
    """Store an analyst's mechanism, as preferred; a pin moves to it."""
    own = replace(mechanism, manual=True, author=user.username)
    [key] = store_mechanisms([(event.pk, own)], origins={event.pk: origin})
    row = Mechanism.objects.get(pk=key)
    journal.record(event.project, user, actions.MECHANISM_SAVED, str(row), event, mechanism=key)
    journal.update(event.project, user, event, version, {"preferred_mechanism": row})
    return row


def pin_mechanism(event: Event, user: User, version: int, mechanism: Mechanism | None) -> None:
    """Keep a mechanism preferred whatever comes later, or with none, unpin."""
    values = {"mechanism_pinned": bool(mechanism), **({"preferred_mechanism": mechanism} if mechanism else {})}
    journal.update(event.project, user, event, version, values)


@transaction.atomic
def save_reversal(
    project: Project, user: User, station: str, start: datetime | None, end: datetime | None, key: int | None = None
) -> Reversal:
    """Add a period, or change the one that has this key."""
    project.lock()
    if start and end and end <= start:
        raise InputError(Message("The end must be after the start."))
    old = project.reversals.filter(pk=key).first() if key else None
    if key and not old:
        raise InputError(Message("This reversal has been removed."))
    for other in project.reversals.filter(station=station).exclude(pk=key or 0):
        ends_before = end and other.start and end <= other.start
        starts_after = start and other.end and other.end <= start
        if not (ends_before or starts_after):
            raise InputError(Message("This overlaps the reversal of {other}. Change that one instead.", other=other))
    row = Reversal(pk=key, project=project, station=station, start=start, end=end)
    row.save()
    action, summary = (actions.REVERSAL_CHANGED, f"{old} → {row}") if old else (actions.REVERSAL_ADDED, str(row))
    journal.record(project, user, action, summary, key=row.pk)
    return row


@transaction.atomic
def remove_reversal(reversal: Reversal, user: User) -> None:
    journal.record(reversal.project, user, actions.REVERSAL_REMOVED, str(reversal), key=reversal.pk)
    reversal.delete()
