"""Merging amplitudes and magnitudes into events. An analyst's are never displaced."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.db.models import Q
from django.db.models.functions import Now

from catalog.importing.report import Report
from catalog.magnitudes.calculation import slot
from catalog.models import Amplitude, Event, Magnitude
from catalog.records import AmplitudeRecord, EventRecord, as_dict
from catalog.records.times import to_datetime
from catalog.store.amplitudes import amplitude_records, store_amplitudes
from catalog.store.magnitudes import set_preferred

Pairs = Sequence[tuple[Event, EventRecord]]
AmplitudeKeys = dict[tuple[int, str], int]  # by the event, and the amplitude's id in the file


def _identity(event: int, amplitude: AmplitudeRecord) -> tuple[Any, ...]:
    return event, *slot(amplitude), to_datetime(amplitude.time_s), f"{amplitude.value:.6g}"


def merge_amplitudes(pairs: Pairs, report: Report) -> tuple[AmplitudeKeys, set[int]]:
    """Returns the keys, and the events that gained amplitudes. A channel keeps one of each kind standing."""
    rows = Amplitude.objects.filter(event_id__in=[event.pk for event, record in pairs if record.amplitudes])
    users = dict(rows.filter(withdrawn=None).values_list("id", "user_id"))
    known, standing = {}, {}
    for key, old in amplitude_records(rows):
        known[_identity(key, old)] = int(old.id)
        if int(old.id) in users:
            standing[key, slot(old)] = old
    given = [(event.pk, each) for event, record in pairs for each in record.amplitudes]
    stated = {_identity(*each): each for each in given}
    fresh = [each for identity, each in stated.items() if identity not in known]
    supersedes, outranked, claimed = list[int | None](), defaultdict(list), set()
    for place, (key, new) in sorted(enumerate(fresh), key=lambda each: (bool(each[1][1].note), each[1][1].automatic)):
        rival = standing.get((key, slot(new)))
        if (key, slot(new)) in claimed or (rival and _identity(key, rival) in stated):
            outranked["their channel has another of the same kind"].append(place)
        elif rival and (users[int(rival.id)] or (new.automatic and not rival.automatic)):
            outranked["an analyst has read the same channels"].append(place)
        claimed.add((key, slot(new)))
    idle = {place for places in outranked.values() for place in places}
    for place, (key, new) in enumerate(fresh):
        rival = standing.get((key, slot(new)))
        supersedes.append(int(rival.id) if rival and place not in idle else None)
    keys = store_amplitudes(fresh, supersedes=supersedes)
    Amplitude.objects.filter(pk__in=[*filter(None, supersedes), *(keys[at] for at in idle)]).update(withdrawn=Now())
    known |= {_identity(*each): key for each, key in zip(fresh, keys, strict=True)}
    report.count("amplitude", len(fresh))
    report.notes += [
        f"amplitudes that went into the history only, because {why}: {len(each):,}" for why, each in outranked.items()
    ]
    return {(key, each.id): known[_identity(key, each)] for key, each in given}, {key for key, _ in fresh}


def merge_magnitudes(pairs: Pairs, amplitudes: AmplitudeKeys, report: Report) -> set[int]:
    """A file's first magnitude becomes preferred if it is new, but not over a pinned one or an analyst's."""
    keys = [event.pk for event, record in pairs if record.magnitudes]
    known = set(Magnitude.objects.filter(event_id__in=keys).values_list("event_id", "type", "value"))
    fresh, leading = [], []
    for event, record in pairs:
        for rank, magnitude in enumerate(record.magnitudes):
            if (event.pk, magnitude.type, magnitude.value) not in known:
                stations = [
                    row._replace(amplitude_id=str(amplitudes.get((event.pk, row.amplitude_id), "")))
                    for row in magnitude.stations
                ]
                fresh.append(Magnitude(event_id=event.pk, **as_dict(magnitude) | {"stations": stations}))
                leading += fresh[-1:] if rank == 0 else []
    Magnitude.objects.bulk_create(fresh, batch_size=2000)
    chosen: dict[int, int | None] = {each.event_id: each.pk for each in leading}
    held = Event.objects.filter(Q(magnitude_pinned=True) | Q(preferred_magnitude__manual=True), pk__in=list(chosen))
    for key in held.values_list("pk", flat=True):
        del chosen[key]
    set_preferred(chosen)
    report.count("magnitude", len(fresh))
    if kept := len(leading) - len(chosen):
        report.notes.append(f"events that keep a pinned or an analyst's magnitude as preferred: {kept:,}")
    return {each.event_id for each in fresh}
