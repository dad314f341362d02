"""Taking back an entry of the journal. That makes a new entry, and is refused if the same thing has changed since."""

from typing import Any

from django.contrib.auth.models import User
from django.db import transaction

from catalog.edits import actions, bulk, journal, readings
from catalog.edits.locks import lock_events
from catalog.edits.magnitudes import follow_origins
from catalog.errors import ConflictError, InputError
from catalog.models import Event, JournalEntry
from catalog.records.changes import field_name, field_value
from locator.messages import Message

_PICK_ACTIONS = (actions.PICK_ADDED, actions.PICK_CHANGED, actions.PICK_DELETED)
_PINS = {f"preferred_{name}": f"{name}_pinned" for name in ("origin", "magnitude", "mechanism")}


def _effects(entry: JournalEntry) -> dict[str, Any]:
    """What an entry did to its event: "changes" of fields, and exchanges of "picks" and "amplitudes"."""
    detail = entry.detail
    if entry.action in _PICK_ACTIONS:
        deleted = entry.action == actions.PICK_DELETED
        added, withdrawn = (None, detail["pick"]) if deleted else (detail["pick"], detail["supersedes"])
        return {"picks": {"added": [added] if added else [], "withdrawn": [withdrawn] if withdrawn else []}}
    return {name: detail[name] for name in ("changes", *readings.KINDS) if entry.event_id and name in detail}


def can_revert(entry: JournalEntry) -> bool:
    """Whether an entry is of a kind that can be reverted. Only trying shows whether a later change prevents it."""
    return "field" in entry.detail or bool(_effects(entry))


@transaction.atomic
def revert(entry: JournalEntry, user: User) -> JournalEntry:
    """A merge or a split is reverted whole, from any of its events. A part of a bulk change is reverted alone."""
    if entry.part_of and "field" not in entry.part_of.detail:
        entry = entry.part_of
    if not can_revert(entry):
        raise InputError(Message("An entry of this kind cannot be reverted."))
    entry.project.lock()
    if earlier := entry.reverted_by.first():
        raise ConflictError(Message("{user} has reverted this already.", user=earlier.user))
    return _revert_bulk(entry, user) if "field" in entry.detail else _revert_single(entry, user)


def _record(entry: JournalEntry, user: User, **detail: Any) -> JournalEntry:
    return JournalEntry.objects.create(
        project=entry.project,
        user=user,
        event_id=entry.event_id,
        action=actions.REVERTED,
        summary=Message("Entry {number}: {summary}", number=entry.pk, summary=Message.term(entry.summary)),
        reverts=entry,
        detail=detail,
    )


def _revert_bulk(entry: JournalEntry, user: User) -> JournalEntry:
    field = entry.detail["field"]
    done = dict(entry.parts.values_list("event_id", f"detail__changes__{field}"))
    rows = bulk.locked(Event.objects.filter(journal__part_of=entry), field, _PINS.get(field, "merged_into"))
    to_revert = [(key, value, pinned_or_merged) for key, value, pinned_or_merged in rows if value != done[key][0]]
    if changed_again := [
        key for key, value, pinned_or_merged in to_revert if pinned_or_merged or value != done[key][1]
    ]:
        names = ", ".join(Event.objects.filter(pk__in=changed_again[:5]).order_by("pk").values_list("name", flat=True))
        raise ConflictError(
            Message(
                "Events that have been changed again since: {count:,}, such as {names}.",
                count=len(changed_again),
                names=names,
            )
        )
    if not to_revert:
        raise ConflictError(Message("All these events are back as they were already."))
    head = _record(entry, user, field=field)
    bulk.write(head, field, [(key, value, done[key][0]) for key, value, _ in to_revert])
    if field == "preferred_origin":
        follow_origins([key for key, _, _ in to_revert])
    return head


def _revert_single(entry: JournalEntry, user: User) -> JournalEntry:
    parts = list(entry.parts.order_by("id"))
    lock_events([member.event_id for member in (entry, *parts) if member.event_id])
    head = _record(entry, user, **_take_back(entry)[1])
    for part in parts:
        event, detail = _take_back(part)
        journal.record_part(head, event, head.action, head.summary, **detail)
    return head


def _take_back(entry: JournalEntry) -> tuple[Event, dict[str, Any]]:
    event = Event.objects.get(pk=entry.event_id or 0)
    effects = _effects(entry)
    changes = effects.pop("changes", {})
    detail = {}
    if event.merged_into and "merged_into" not in changes:
        raise ConflictError(
            Message(
                "{event} has been merged into {other} since. Revert that first.", event=event, other=event.merged_into
            )
        )
    for kind, done in effects.items():
        detail[kind] = readings.take_back(event, kind, done)
    values = _earlier_values(event, changes)
    if values.get("merged_into") and _worked_on(event, entry, [*detail.get("picks", {}).get("withdrawn", ())]):
        raise ConflictError(Message("{event} has been worked on since. Merge the events instead.", event=event))
    if not values:
        return event, detail
    if origin := values.get("preferred_origin"):
        Event.objects.filter(pk=event.pk).update(time=origin.time)
    written = journal.write(event, values)
    if origin:
        follow_origins([event.pk])
    return event, detail | {"changes": written}


def _worked_on(event: Event, entry: JournalEntry, taken_back: list[int]) -> bool:
    """Whether an event that is about to be merged again has new picks or origins, which the merge would strand."""
    picks = event.picks.filter(withdrawn=None, created__gt=entry.time).exclude(pk__in=taken_back)
    return picks.exists() or event.origins.filter(manual=True, created__gt=entry.time).exists()


def _is_pinned(event: Event, field: str) -> Message:
    if field == "preferred_origin":
        return Message("The preferred origin of {event} is pinned. Unpin it first.", event=event)
    if field == "preferred_magnitude":
        return Message("The preferred magnitude of {event} is pinned. Unpin it first.", event=event)
    return Message("The preferred mechanism of {event} is pinned. Unpin it first.", event=event)


def _earlier_values(event: Event, changes: dict[str, list[Any]]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name, (old, new) in changes.items():
        if event.serializable_value(name) != new:
            raise ConflictError(
                Message(
                    "In {event}, “{field}” has been changed again since, and is now {value}.",
                    event=event,
                    field=field_name(name),
                    value=field_value(name, getattr(event, name)),
                )
            )
        if name in _PINS and _PINS[name] not in changes and getattr(event, _PINS[name]):
            raise ConflictError(_is_pinned(event, name))
        related = Event._meta.get_field(name).related_model
        values[name] = related._default_manager.get(pk=old) if isinstance(related, type) and old else old
    magnitude = values.get("preferred_magnitude")
    if magnitude and magnitude.superseded and not values.get("magnitude_pinned", event.magnitude_pinned):
        successors = event.magnitudes.filter(superseded=False, scale__name=magnitude.scale["name"])
        values["preferred_magnitude"] = successors.first() or magnitude
    return values
