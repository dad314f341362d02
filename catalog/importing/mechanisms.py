"""Merging mechanisms into a project, with the first motions and station reversals that they rest on."""

from collections.abc import Sequence

from catalog.importing.matching import Pairs
from catalog.importing.report import Report
from catalog.models import Event, GivenMotions, Mechanism, Project, Reversal
from catalog.records import MechanismRecord, ReversalRecord
from catalog.records.times import optional_datetime
from catalog.store.mechanisms import given_motions, load_reversals, prefer_mechanisms, store_mechanisms
from locator.messages import Message


def merge_mechanisms(pairs: Pairs, report: Report) -> set[int]:
    """A file's first mechanism becomes preferred if it is new, but not over a pinned one or an analyst's."""

    def identity(event: int, *angles_deg: float) -> tuple[float, ...]:
        return event, *(round(angle, 1) for angle in angles_deg)

    keys = [event.pk for event, record in pairs if record.mechanisms]
    rows = Mechanism.objects.filter(event_id__in=keys).values_list("event_id", "strike_deg", "dip_deg", "rake_deg")
    known = {identity(*row) for row in rows}
    new: list[tuple[int, MechanismRecord]] = []
    first_in_file = []
    for event, record in pairs:
        for rank, mechanism in enumerate(record.mechanisms):
            if (own := identity(event.pk, mechanism.strike_deg, mechanism.dip_deg, mechanism.rake_deg)) not in known:
                known.add(own)
                if rank == 0:
                    first_in_file.append(len(new))
                new.append((event.pk, mechanism))
    if not new:
        return set()
    stored = store_mechanisms(new)
    # A file may call its own mechanism manual, which the rule would let displace an analyst's.
    protected = set(Event.objects.filter(pk__in=keys, preferred_mechanism__manual=True).values_list("pk", flat=True))
    preferred = prefer_mechanisms([stored[index] for index in first_in_file if new[index][0] not in protected])
    report.count("mechanism", len(new))
    if kept := len(first_in_file) - preferred:
        report.notes.append(
            Message("events that keep a pinned or an analyst's mechanism as preferred: {count:,}", count=kept)
        )
    return {event for event, _ in new}


def merge_motions(pairs: Pairs, report: Report) -> set[int]:
    """An event has one set of given first motions, which never changes."""
    given = {event.pk: record.motions for event, record in pairs if record.motions}
    known = given_motions(list(given))
    new = [GivenMotions(event_id=key, motions=motions) for key, motions in given.items() if key not in known]
    GivenMotions.objects.bulk_create(new, batch_size=500)
    report.count("first motion", sum(len(row.motions) for row in new))
    if other := sum(given[key] != motions for key, motions in known.items()):
        report.notes.append(
            Message("events that keep the first motions imported earlier, and not these: {count:,}", count=other)
        )
    return {row.event_id for row in new}


def merge_reversals(project: Project, records: Sequence[ReversalRecord], report: Report) -> None:
    known = set(load_reversals(project) if records else ())
    new = [
        Reversal(
            project=project,
            station=record.station,
            start=optional_datetime(record.start_s),
            end=optional_datetime(record.end_s),
        )
        for record in dict.fromkeys(records)
        if record not in known
    ]
    Reversal.objects.bulk_create(new, batch_size=2000)
    report.count("station reversal", len(new))
