"""Merging events into a project. What is there already is recognised, and an analyst's work is never displaced."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from django.contrib.auth.models import User
from django.db.models import Q
from django.db.models.functions import Now

from catalog.edits.events import prefer_by_rule
from catalog.edits.picks import same_slot
from catalog.importing.magnitudes import Pairs, merge_amplitudes, merge_magnitudes
from catalog.importing.mechanisms import merge_classes, merge_mechanisms, merge_motions
from catalog.importing.report import Report
from catalog.models import Event, JournalEntry, Origin, Pick, Project
from catalog.records import STATUSES, EventRecord, OriginRecord, PickRecord, stated_uncertainty_s
from catalog.records.contents import same_time
from catalog.records.names import free_name
from catalog.records.times import to_datetime, to_seconds
from catalog.store.bulk import reserve_ids
from catalog.store.events import pick_records, store_origins, store_picks


def merge_events(
    project: Project, user: User | None, records: Sequence[EventRecord], report: Report, publish: bool
) -> list[int]:
    """Returns the keys of the events that are new."""
    pairs, created = _match(project, records, report)
    keys = [event.pk for event, _ in pairs]
    list(Event.objects.filter(pk__in=keys).order_by("pk").select_for_update(no_key=True).values_list("pk"))
    pick_keys, changed = _merge_picks(project, pairs, report)
    amplitude_keys, measured = merge_amplitudes(pairs, report)
    changed |= measured | _merge_origins(pairs, pick_keys, report) | merge_magnitudes(pairs, amplitude_keys, report)
    changed |= merge_mechanisms(pairs, report) | merge_motions(pairs, report) | merge_classes(pairs, report)
    entries = (
        JournalEntry(project=project, event_id=key, user=user, action="imported", summary="from a file")
        for key in sorted(changed)
    )
    JournalEntry.objects.bulk_create(entries, batch_size=2000)
    Event.objects.filter(pk__in=changed).update(updated=Now())
    if publish:
        report.count(
            "newly published event",
            Event.objects.filter(pk__in=keys, published=False, merged_into=None).update(
                published=True, ever_published=True, updated=Now()
            ),
        )
    return created


def _match(project: Project, records: Sequence[EventRecord], report: Report) -> tuple[Pairs, list[int]]:
    """Each record with its event, which is created unless one of the same id lies close in time."""
    known, ids = defaultdict(list), [record.id for record in records]
    for event in project.events.filter(Q(source_id__in=ids) | Q(name__in=ids)):
        for name in {event.source_id, event.name}:
            known[name].append(event)
    taken = set(project.events.values_list("name", flat=True) if known or len(set(ids)) < len(ids) else ())
    pairs, fresh, empty = [], [], []
    for record in records:
        time_s = record.time_s
        namesakes = sorted(known[record.id], key=lambda each: each.name != record.id)
        found = next((each for each in namesakes if same_time(to_seconds(each.time), time_s)), None)
        if found is None and time_s is not None:
            found = Event(
                project=project, name=free_name(record.id, taken), source_id=record.id, time=to_datetime(time_s)
            )
            found.type, found.status, found.description = record.type, record.status or STATUSES[0], record.description
            found.classification = record.classification
            taken.add(found.name)
            fresh.append(found)
        if found:
            pairs.append((found, record))
        else:
            empty.append(record)
    Event.objects.bulk_create(fresh, batch_size=2000)
    report.count("event", len(fresh))
    if renamed := [event.name for event in fresh if event.name != event.source_id]:
        report.notes.append(
            f"{len(renamed)} events have the id of another at a different time, and were named like {renamed[0]}"
        )
    if empty:
        report.notes.append(
            f"{len(empty)} events have no origin and no pick, and were passed over: "
            + ", ".join(record.id for record in empty[:20])
        )
    if any(record.mechanisms or record.motions or record.magnitudes or record.amplitudes for record in empty):
        report.notes.append(
            "a project keeps mechanisms, first motions, magnitudes and amplitudes only with an event that has a time; "
            "import the table of their events too, or give the file to a command such as nido stress or nido b-value"
        )
    return pairs, [event.pk for event in fresh]


def _identity(pick: PickRecord) -> tuple[str, str, float]:
    return pick.station, pick.phase, round(pick.time_s, 5)


def _merge_picks(project: Project, pairs: Pairs, report: Report) -> tuple[dict[tuple[int, str], int], set[int]]:
    """Returns the key of every pick by its event and its id in the file, and the events that gained picks."""
    rows = Pick.objects.filter(event_id__in=[event.pk for event, record in pairs if record.picks])
    standing = dict(rows.filter(withdrawn=None).values_list("id", "user_id"))
    known: dict[int, dict[tuple[str, str, float], int]] = defaultdict(dict)
    current = defaultdict(list)
    for event_key, pick in pick_records(rows):
        known[event_key][_identity(pick)] = int(pick.id)
        if int(pick.id) in standing:
            current[event_key].append(pick)

    identities = [list(map(_identity, record.picks)) for _, record in pairs]
    unseen = sum(each not in known[event.pk] for (event, _), own in zip(pairs, identities, strict=True) for each in own)
    spare = iter(reserve_ids(Pick, unseen))
    keys, fresh, withdrawn, overruled = {}, [], [], 0
    for (event, record), restated in zip(pairs, identities, strict=True):
        event_key, seen = event.pk, known[event.pk]
        for pick, identity in zip(record.picks, restated, strict=True):
            if identity not in seen:
                key = seen[identity] = next(spare)
                rival = next(
                    (old for old in current[event_key] if same_slot(old, pick) and _identity(old) not in restated), None
                )
                supersedes = int(rival.id) if rival else None
                if rival and (standing[int(rival.id)] or (pick.automatic and not rival.automatic)):
                    supersedes, overruled = None, overruled + 1
                    withdrawn.append(key)
                elif supersedes:
                    withdrawn.append(supersedes)
                stated = (
                    replace(pick, uncertainty_s=stated_uncertainty_s(pick, project.weight_table_s))
                    if pick.uncertainty_s is None and pick.weight_code is not None
                    else pick
                )
                fresh.append((key, event_key, stated, supersedes))
            keys[event_key, pick.id] = seen[identity]
    store_picks(fresh)
    Pick.objects.filter(pk__in=withdrawn).update(withdrawn=Now())
    report.count("pick", len(fresh))
    if repeats := len(keys) - len(set(keys.values())):
        report.notes.append(f"picks that repeat another's station, phase and time count once: {repeats}")
    if overruled:
        report.notes.append(
            f"{overruled} picks went into the history only, because an analyst has picked the same phases"
        )
    return keys, {event_key for _, event_key, _, _ in fresh}


def _merge_origins(pairs: Pairs, pick_keys: dict[tuple[int, str], int], report: Report) -> set[int]:
    def identity(event: int, time_s: float, *position: float | None) -> tuple[float | None, ...]:
        return (
            event,
            round(time_s, 3),
            *(each and round(each, digits) for each, digits in zip(position, (7, 7, 5), strict=True)),
        )

    rows = Origin.objects.filter(event_id__in=[event.pk for event, _ in pairs])
    known = {
        identity(event, to_seconds(time), *position)
        for event, time, *position in rows.values_list("event_id", "time", "latitude", "longitude", "depth_km")
    }
    fresh: list[tuple[int, OriginRecord]] = []
    preferred = []
    for event, record in pairs:
        for rank, origin in enumerate(record.origins):
            if identity(event.pk, origin.time_s, origin.latitude, origin.longitude, origin.depth_km) not in known:
                preferred += [len(fresh)] if rank == 0 else []
                fresh.append((event.pk, origin))
    keys = store_origins(fresh, pick_keys=pick_keys)
    committed = set(
        Event.objects.filter(
            pk__in=[event for event, _ in fresh], preferred_origin__manual=True, preferred_origin__run__isnull=False
        ).values_list("pk", flat=True)
    )
    prefer_by_rule([keys[index] for index in preferred if fresh[index][0] not in committed])
    report.count("origin", len(fresh))
    return {event for event, _ in fresh}
