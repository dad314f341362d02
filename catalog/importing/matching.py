"""Finding the stored event that each record of a file belongs to."""

from collections import defaultdict
from collections.abc import Sequence

from django.db.models import Q

from catalog.importing.report import Report
from catalog.models import Event, Project
from catalog.records import STATUSES, EventRecord
from catalog.records.contents import same_time
from catalog.records.names import free_name
from catalog.records.times import to_datetime, to_seconds
from locator.messages import Message

Pairs = Sequence[tuple[Event, EventRecord]]

_MAX_LISTED = 20


def match_events(project: Project, records: Sequence[EventRecord], report: Report) -> tuple[Pairs, list[int]]:
    """Each record with its event, and the keys of the new events.

    An event is created unless one with the same id lies close in time.
    """
    ids = [record.id for record in records]
    known = defaultdict(list)
    for event in project.events.filter(Q(source_id__in=ids) | Q(name__in=ids)):
        for name in {event.source_id, event.name}:
            known[name].append(event)
    names_may_clash = known or len(set(ids)) < len(ids)
    taken = set(project.events.values_list("name", flat=True) if names_may_clash else ())
    pairs = []
    new = []
    without_time = []
    for record in records:
        time_s = record.time_s
        namesakes = sorted(known[record.id], key=lambda event: event.name != record.id)
        found = next((event for event in namesakes if same_time(to_seconds(event.time), time_s)), None)
        if found is None and time_s is not None:
            found = Event(
                project=project,
                name=free_name(record.id, taken),
                source_id=record.id,
                time=to_datetime(time_s),
                type=record.type,
                status=record.status or STATUSES[0],
                description=record.description,
                classification=record.classification,
            )
            taken.add(found.name)
            new.append(found)
        if found:
            pairs.append((found, record))
        else:
            without_time.append(record)
    Event.objects.bulk_create(new, batch_size=2000)
    report.count("event", len(new))
    _note_renamed([event.name for event in new if event.name != event.source_id], report)
    _note_left_out(without_time, report)
    return pairs, [event.pk for event in new]


def _note_renamed(names: list[str], report: Report) -> None:
    if names:
        report.notes.append(
            Message.plural(
                "{count:,} event has the id of another at a different time, and was named {name}",
                "{count:,} events have the id of another at a different time, and were named like {name}",
                len(names),
                name=names[0],
            )
        )


def _note_left_out(records: list[EventRecord], report: Report) -> None:
    if records:
        report.notes.append(
            Message.plural(
                "{count:,} event has no origin and no pick, and is left out: {names}",
                "{count:,} events have no origin and no pick, and are left out: {names}",
                len(records),
                names=", ".join(record.id for record in records[:_MAX_LISTED]),
            )
        )
    if any(record.mechanisms or record.motions or record.magnitudes or record.amplitudes for record in records):
        report.notes.append(
            Message(
                "a project keeps mechanisms, first motions, magnitudes and amplitudes only with an event that has a "
                "time; import the table of their events too, or give the file to a command such as nido stress or "
                "nido b-value"
            )
        )
