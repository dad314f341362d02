"""One change to many events. The journal gets an entry for the whole, and a part of it for each event."""

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

from django.contrib.auth.models import User
from django.db import connection, transaction
from django.db.models import QuerySet

from catalog.edits import actions, journal
from catalog.errors import InputError
from catalog.models import Event, JournalEntry, Project
from catalog.records import STATUSES
from catalog.records.changes import field_name, field_value
from catalog.records.classes import MAX_CLASS_LENGTH
from locator.messages import Message

_TYPES = {"status": "text", "classification": "text", "published": "boolean", "preferred_origin": "bigint"}
_ASSIGNMENTS = {
    "status": "status = new, version = version + 1",
    "classification": "classification = new, version = version + 1",
    "published": "published = new, ever_published = ever_published OR new, version = version + 1",
    # As when a job makes its origins preferred, the version stays, and an analyst's open form is still valid.
    "preferred_origin": """preferred_origin_id = new,
        time = coalesce((SELECT time FROM catalog_origin WHERE id = new), time)""",
}

Change = tuple[int, Any, Any]  # an event's key, and a field's old and new values


class Outcome(NamedTuple):
    changed: int
    unchanged: int  # they had that value already
    merged: int  # left as they are, because they have been merged into others
    entry: JournalEntry | None


def _rows(field: str, changes: Sequence[Change]) -> tuple[str, list[Any]]:
    """A table of the changes. As one JSON text it is far quicker to send and to plan than as arrays."""
    kind = _TYPES[field]
    columns = f"(item->>0)::bigint AS key, (item->>1)::{kind} AS old, (item->>2)::{kind} AS new"
    return f"(SELECT {columns} FROM jsonb_array_elements(%s::jsonb) AS item) AS change", [json.dumps(changes)]


def record_parts(head: JournalEntry, field: str, changes: Sequence[Change]) -> None:
    """Each summary must read as `describe` would write it, since `JournalEntry.from_db` rebuilds its message so."""
    rows, columns = _rows(field, changes)
    old, new = (_value_in_words(field, column) for column in ("old", "new"))
    with connection.cursor() as cursor:
        cursor.execute(
            f"""INSERT INTO catalog_journalentry
                    (project_id, user_id, part_of_id, action, event_id, messages, summary, detail)
                SELECT %s, %s, %s, %s, key, '{{}}', concat(%s, ' ', {old}, ' → ', {new}),
                    jsonb_build_object('changes', jsonb_build_object(%s, jsonb_build_array(old, new)))
                FROM {rows}""",
            [head.project_id, head.user_id, head.pk, head.action, field_name(field), field, *columns],
        )


def _value_in_words(field: str, column: str) -> str:
    if _TYPES[field] == "boolean":
        return f"CASE WHEN {column} THEN 'yes' ELSE 'no' END"
    return f"coalesce(nullif({column}::text, ''), 'none')"


def write(head: JournalEntry, field: str, changes: Sequence[Change]) -> None:
    """Change locked events, as parts of an entry."""
    rows, columns = _rows(field, changes)
    with connection.cursor() as cursor:
        cursor.execute(
            f"UPDATE catalog_event SET {_ASSIGNMENTS[field]}, updated = now() FROM {rows} WHERE id = key", columns
        )
    record_parts(head, field, changes)


def locked(events: QuerySet[Event], *fields: str) -> list[tuple[Any, ...]]:
    """Each event's key and fields, which hold until the transaction ends."""
    rows = Event.objects.filter(pk__in=events.values("pk")).order_by("pk").select_for_update(no_key=True)
    return list(rows.values_list("pk", *fields))


def _described(field: str, value: Any, count: int) -> Message:
    if field == "published" and value:
        return Message("Events published: {count:,}.", count=count)
    if field == "published":
        return Message("Events withdrawn: {count:,}.", count=count)
    if field == "status":
        return Message("Events given the status {status}: {count:,}.", status=field_value(field, value), count=count)
    if value:
        return Message("Events given the class {name}: {count:,}.", name=field_value(field, value), count=count)
    return Message("Events whose class was cleared: {count:,}.", count=count)


@transaction.atomic
def change(project: Project, user: User, events: QuerySet[Event], field: str, value: str | bool) -> Outcome:
    """Set the status, the classification or whether they are published."""
    if field == "status" and value not in STATUSES:
        raise InputError(Message("There is no such status."))
    if field == "classification" and (len(str(value)) > MAX_CLASS_LENGTH or "\0" in str(value)):
        raise InputError(Message("A class is plain text of at most {length} characters.", length=MAX_CLASS_LENGTH))
    rows = locked(events, field, "merged_into")
    changes = [(key, old, value) for key, old, merged_into in rows if old != value and not merged_into]
    merged = sum(bool(merged_into) for _, _, merged_into in rows)
    head = None
    if changes:
        head = journal.record(
            project, user, actions.CHANGED_IN_BULK, _described(field, value, len(changes)), field=field
        )
        write(head, field, changes)
    return Outcome(len(changes), len(rows) - len(changes) - merged, merged, head)
