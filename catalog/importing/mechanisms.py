"""Merging what is known of sources: mechanisms, first motions with the reversals behind them, and classes."""

from collections import defaultdict
from collections.abc import Sequence

from catalog.importing.magnitudes import Pairs
from catalog.importing.report import Report
from catalog.models import Event, GivenMotions, JournalEntry, Mechanism, Project, Reversal
from catalog.records import MechanismRecord, ReversalRecord
from catalog.records.times import optional_datetime
from catalog.store.mechanisms import given_motions, load_reversals, prefer_mechanisms, store_mechanisms


def merge_mechanisms(pairs: Pairs, report: Report) -> set[int]:
    """A file's first mechanism becomes preferred if it is new, but not over a pinned one or an analyst's."""

    def identity(event: int, *angles_deg: float) -> tuple[float, ...]:
        return event, *(round(each, 1) for each in angles_deg)

    keys = [event.pk for event, record in pairs if record.mechanisms]
    rows = Mechanism.objects.filter(event_id__in=keys).values_list("event_id", "strike_deg", "dip_deg", "rake_deg")
    known, fresh, leading = {identity(*row) for row in rows}, list[tuple[int, MechanismRecord]](), []
    for event, record in pairs:
        for rank, each in enumerate(record.mechanisms):
            if (own := identity(event.pk, each.strike_deg, each.dip_deg, each.rake_deg)) not in known:
                known.add(own)
                leading += [len(fresh)] if rank == 0 else []
                fresh.append((event.pk, each))
    if not fresh:
        return set()
    stored = store_mechanisms(fresh)
    # A file may call its own mechanism manual, which the rule would let displace an analyst's.
    held = set(Event.objects.filter(pk__in=keys, preferred_mechanism__manual=True).values_list("pk", flat=True))
    preferred = prefer_mechanisms([stored[place] for place in leading if fresh[place][0] not in held])
    report.count("mechanism", len(fresh))
    if kept := len(leading) - preferred:
        report.notes.append(f"events that keep a pinned or an analyst's mechanism as preferred: {kept:,}")
    return {event for event, _ in fresh}


def merge_motions(pairs: Pairs, report: Report) -> set[int]:
    """An event has one set of given first motions, which never changes."""
    given = {event.pk: record.motions for event, record in pairs if record.motions}
    known = given_motions(list(given))
    fresh = [GivenMotions(event_id=key, motions=motions) for key, motions in given.items() if key not in known]
    GivenMotions.objects.bulk_create(fresh, batch_size=500)
    report.count("first motion", sum(len(each.motions) for each in fresh))
    if other := sum(given[key] != motions for key, motions in known.items()):
        report.notes.append(f"events that keep the first motions imported earlier, and not these: {other:,}")
    return {each.event_id for each in fresh}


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
        report.notes.append(f"events that keep their own class, and not the file's: {kept:,}")
    return changed


def merge_reversals(project: Project, records: Sequence[ReversalRecord], report: Report) -> None:
    known = set(load_reversals(project) if records else ())
    fresh = [
        Reversal(
            project=project,
            station=each.station,
            start=optional_datetime(each.start_s),
            end=optional_datetime(each.end_s),
        )
        for each in dict.fromkeys(records)
        if each not in known
    ]
    Reversal.objects.bulk_create(fresh, batch_size=2000)
    report.count("station reversal", len(fresh))
