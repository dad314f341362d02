"""Importing differential times, which files give as differences of travel times."""

from collections.abc import Sequence

from catalog.errors import InputError
from catalog.importing.report import Report
from catalog.models import DifferentialTime, Origin, Project
from catalog.records import DifferencesRecord
from catalog.records.times import to_seconds
from catalog.store.bulk import copy_rows
from catalog.store.differences import COLUMNS
from locator.messages import Message


def merge_differences(project: Project, records: Sequence[DifferencesRecord], report: Report) -> None:
    """A file's travel times count from the origin times that came with it, which are each event's first origin."""
    if not records:
        return
    origins = Origin.objects.filter(event__project=project).order_by("event_id", "id").distinct("event_id")
    events = {
        name: (key, to_seconds(time)) for name, key, time in origins.values_list("event__name", "event_id", "time")
    }
    for record in records:
        known = [row for row in record.rows if row.first in events and row.second in events]
        if not known:
            raise InputError(
                Message("the differential times name no located event of this project; import their events with them")
            )
        rows = (
            (
                events[row.first][0],
                events[row.second][0],
                row.station,
                row.phase,
                row.time_s + (events[row.first][1] - events[row.second][1]),
                row.weight,
                record.correlated,
                "",
            )
            for row in known
        )
        copy_rows(DifferentialTime, (*COLUMNS, "correlated", "recipe"), rows)
        report.count("correlation time" if record.correlated else "catalogue differential time", len(known))
        if len(known) < len(record.rows):
            report.notes.append(
                Message.plural(
                    "{count:,} differential time names an unknown event, and is left out",
                    "{count:,} differential times name unknown events, and are left out",
                    len(record.rows) - len(known),
                )
            )
