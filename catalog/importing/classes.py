"""Merging classes into events."""

from collections import defaultdict

from catalog.importing.matching import Pairs
from catalog.importing.report import Report
from catalog.models import Event, JournalEntry
from locator.messages import Message


def merge_classes(pairs: Pairs, report: Report) -> set[int]:
    """A file gives a class to an event that has none, unless someone has taken its class away."""
    differing = [
        (event, record.classification)
        for event, record in pairs
        if record.classification not in ("", event.classification)
    ]
    entries = JournalEntry.objects.filter(event_id__in=[event.pk for event, _ in differing])
    edited = set(entries.filter(detail__changes__has_key="classification").values_list("event_id", flat=True))
    by_class = defaultdict(list)
    for event, name in differing:
        if not event.classification and event.pk not in edited:
            by_class[name].append(event.pk)
    for name, keys in by_class.items():
        Event.objects.filter(pk__in=keys, classification="").update(classification=name)
    changed = {key for keys in by_class.values() for key in keys}
    report.count("classified event", len(changed))
    if kept := len(differing) - len(changed):
        report.notes.append(Message("events that keep their own class, and not the file's: {count:,}", count=kept))
    return changed
