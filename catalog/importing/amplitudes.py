"""Merging amplitudes into events. An analyst's are never displaced."""

from collections import Counter
from typing import Any

from django.db.models.functions import Now

from catalog.importing.matching import Pairs
from catalog.importing.report import Report
from catalog.magnitudes.calculation import slot
from catalog.models import Amplitude
from catalog.records import AmplitudeRecord
from catalog.records.times import to_datetime
from catalog.store.amplitudes import amplitude_records, store_amplitudes
from locator.messages import Message

AmplitudeKeys = dict[tuple[int, str], int]  # by the event, and the amplitude's id in the file

_SLOT_TAKEN = Message("their channel has another of the same kind")
_READ_BY_ANALYST = Message("an analyst has read the same channels")


def _identity(event: int, amplitude: AmplitudeRecord) -> tuple[Any, ...]:
    return event, *slot(amplitude), to_datetime(amplitude.time_s), f"{amplitude.value:.6g}"


def _precedence(amplitude: AmplitudeRecord) -> tuple[bool, bool]:
    """Of several on one channel, a usable one comes before one with a note, and then a manual before an automatic."""
    return bool(amplitude.note), amplitude.automatic


def merge_amplitudes(pairs: Pairs, report: Report) -> tuple[AmplitudeKeys, set[int]]:
    """Returns the keys, and the events that gained amplitudes.

    A channel keeps one current amplitude of each kind. Any others are stored as withdrawn.
    """
    rows = Amplitude.objects.filter(event_id__in=[event.pk for event, record in pairs if record.amplitudes])
    users_of_current = dict(rows.filter(withdrawn=None).values_list("id", "user_id"))
    known = {}
    current = {}
    for event, stored in amplitude_records(rows):
        known[_identity(event, stored)] = int(stored.id)
        if int(stored.id) in users_of_current:
            current[event, slot(stored)] = stored
    given = [(event.pk, amplitude) for event, record in pairs for amplitude in record.amplitudes]
    in_file = {_identity(*pair): pair for pair in given}
    new = [pair for identity, pair in in_file.items() if identity not in known]

    supersedes: list[int | None] = [None] * len(new)
    overruled = {}  # by index in `new`, the reason
    claimed = set()
    for index in sorted(range(len(new)), key=lambda index: _precedence(new[index][1])):
        event, amplitude = new[index]
        old = current.get((event, slot(amplitude)))
        if (event, slot(amplitude)) in claimed or (old and _identity(event, old) in in_file):
            overruled[index] = _SLOT_TAKEN
        elif old and (users_of_current[int(old.id)] or (amplitude.automatic and not old.automatic)):
            overruled[index] = _READ_BY_ANALYST
        elif old:
            supersedes[index] = int(old.id)
        claimed.add((event, slot(amplitude)))

    keys = store_amplitudes(new, supersedes=supersedes)
    withdrawn = [*filter(None, supersedes), *(keys[index] for index in overruled)]
    Amplitude.objects.filter(pk__in=withdrawn).update(withdrawn=Now())
    known |= {_identity(*pair): key for pair, key in zip(new, keys, strict=True)}
    report.count("amplitude", len(new))
    report.notes += [
        Message("amplitudes that went into the history only, because {reason}: {count:,}", reason=reason, count=count)
        for reason, count in Counter(overruled.values()).items()
    ]
    keys_by_id = {(event, amplitude.id): known[_identity(event, amplitude)] for event, amplitude in given}
    return keys_by_id, {event for event, _ in new}
