"""Merging stations into a project."""

from collections import defaultdict
from collections.abc import Sequence

from django.contrib.auth.models import User
from pyproj import Geod

from catalog.edits import journal
from catalog.importing.report import Report
from catalog.models import Channel, Project, Station
from catalog.records import StationRecord
from catalog.store.stations import row_values


def merge_stations(project: Project, user: User | None, records: Sequence[StationRecord], report: Report) -> None:
    """An epoch is known by its codes and start. A full description completes, and outranks, a bare position."""
    known: dict[str, list[Station]] = defaultdict(list)
    for row in project.stations.all():
        known[row.code].append(row)
    for record in sorted(records, key=lambda each: not each.network):
        values, namesakes = row_values(record), known[record.code]
        bare = [row for row in namesakes if row.network in ("", record.network) and row.start is None]
        same = [row for row in namesakes if (row.network, row.start) == (record.network, values["start"])] or bare
        described = [row for row in namesakes if record.network in ("", row.network)]
        if same:
            station = same[0]
            values["name"] = values["name"] or station.name
            report.count("changed station", journal.update(project, user, station, None, values))
        elif described and record.start_s is None and not record.channels:
            _note_disagreement(record, described, report)
            continue
        else:
            station = project.stations.create(**values)
            namesakes.append(station)
            report.count("station")
        _merge_channels(project, user, station, record, report)


def _note_disagreement(record: StationRecord, rows: list[Station], report: Report) -> None:
    geod = Geod(ellps="WGS84")
    apart_m = min(geod.inv(record.longitude, record.latitude, row.longitude, row.latitude)[2] for row in rows)
    if apart_m > 20:
        report.notes.append(
            f"{rows[0]} keeps the position of its fuller description; a table puts it {apart_m:.0f} m away"
        )


def _merge_channels(
    project: Project, user: User | None, station: Station, record: StationRecord, report: Report
) -> None:
    if not record.channels:
        return
    known = {(row.location, row.code, row.start): row for row in station.channels.all()}
    fresh = {}
    for channel in record.channels:
        values = row_values(channel)
        key = channel.location, channel.code, values["start"]
        if key not in known:
            fresh[key] = Channel(station=station, **values)
            continue
        if "Stage" in known[key].response_xml and "Stage" not in channel.response_xml:
            del values["response_xml"]  # a file at channel level must not strip a full response
        report.count("changed channel", journal.update(project, user, known[key], None, values))
    Channel.objects.bulk_create(fresh.values())
    report.count("channel", len(fresh))
