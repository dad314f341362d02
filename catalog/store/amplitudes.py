"""Amplitudes between records and rows. A stored amplitude's record has its key as its id."""

from collections.abc import Iterator, Sequence
from dataclasses import fields
from operator import attrgetter

from django.db.models import QuerySet

from catalog.models import Amplitude, Event
from catalog.records import AmplitudeRecord
from catalog.records.times import to_datetime, to_seconds
from catalog.store.bulk import copy_rows, reserve_ids

AMPLITUDE_FIELDS = tuple(field.name for field in fields(AmplitudeRecord) if field.name not in ("id", "time_s"))
_values = attrgetter(*AMPLITUDE_FIELDS)


def amplitude_records(amplitudes: QuerySet[Amplitude]) -> Iterator[tuple[int, AmplitudeRecord]]:
    """Each amplitude with the key of its event."""
    for event, key, time, *rest in amplitudes.order_by("id").values_list("event_id", "id", "time", *AMPLITUDE_FIELDS):
        plain = dict(zip(AMPLITUDE_FIELDS, rest, strict=True))
        yield event, AmplitudeRecord(id=str(key), time_s=to_seconds(time), **plain)


def current_amplitudes(event: Event) -> list[AmplitudeRecord]:
    return [amplitude for _, amplitude in amplitude_records(event.amplitudes.filter(withdrawn=None))]


def store_amplitudes(
    amplitudes: Sequence[tuple[int, AmplitudeRecord]],
    user: int | None = None,
    supersedes: Sequence[int | None] | None = None,
) -> list[int]:
    """Store (event, amplitude), and return the keys. Withdrawing those that they supersede is the caller's part."""
    keys = reserve_ids(Amplitude, len(amplitudes))
    rows = (
        (key, event, user, old, to_datetime(amplitude.time_s), *_values(amplitude))
        for key, (event, amplitude), old in zip(keys, amplitudes, supersedes or [None] * len(keys), strict=True)
    )
    copy_rows(Amplitude, ("id", "event_id", "user_id", "supersedes_id", "time", *AMPLITUDE_FIELDS), rows)
    return keys
