"""Merging stations into a project."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.contrib.auth.models import User
from django.db.models.functions import Now
from pyproj import Geod

from catalog.edits import journal
from catalog.importing.report import Report
from catalog.models import Channel, Project, Station
from catalog.records import ChannelRecord, ResponseRecord, StationRecord, as_dict
from catalog.records.inventory import same_network
from catalog.records.times import optional_datetime, optional_seconds
from catalog.store.bulk import copy_rows
from catalog.store.stations import row_values


def merge_stations(project: Project, user: User | None, records: Sequence[StationRecord], report: Report) -> None:
    """An epoch is known by its codes and start. A full description completes, and outranks, a bare position."""
    known: dict[str, list[Station]] = defaultdict(list)
    for row in project.stations.all():
        known[row.code].append(row)
    fresh: list[Station] = []
    channels: list[tuple[Station, ChannelRecord]] = []
    for record in sorted(dict.fromkeys(records), key=lambda each: not each.network):
        values, namesakes = row_values(record), known[record.code]
        bare = [row for row in namesakes if row.network in ("", record.network) and row.start is None]
        same = [row for row in namesakes if (row.network, row.start) == (record.network, values["start"])] or bare
        described = [row for row in namesakes if record.network in ("", row.network)]
        if same:
            station = same[0]
            values["name"] = values["name"] or station.name
            if journal.differences(station, values):
                if not station.pk:  # these files describe it twice, and the journal is to keep the first
                    station.save()
                report.count("changed station", journal.update(project, user, station, None, values))
        elif described and record.start_s is None and not record.channels:
            _note_disagreement(record, described, report)
            continue
        else:
            station = Station(project=project, **values)
            namesakes.append(station)
            fresh.append(station)
        channels += [(station, channel) for channel in record.channels]
    Station.objects.bulk_create([station for station in fresh if not station.pk], batch_size=2000)
    report.count("station", len(fresh))
    _merge_channels(project, user, channels, report)


def _note_disagreement(record: StationRecord, rows: list[Station], report: Report) -> None:
    geod = Geod(ellps="WGS84")
    apart_m = min(geod.inv(record.longitude, record.latitude, row.longitude, row.latitude)[2] for row in rows)
    if apart_m > 20:
        report.notes.append(
            f"{rows[0]} keeps the position of its fuller description; a table puts it {apart_m:.0f} m away"
        )


def _merge_channels(
    project: Project, user: User | None, channels: Sequence[tuple[Station, ChannelRecord]], report: Report
) -> None:
    """Of two descriptions of one epoch the later holds, but a file at channel level must not strip a full response."""
    wanted: dict[tuple[Any, ...], dict[str, Any]] = {}
    rows = Channel.objects.filter(station__in={station.pk for station, _ in channels})
    known = {(row.station_id, row.location, row.code, row.start): row for row in rows}
    for station, channel in channels:
        values = row_values(channel)
        key = station.pk, channel.location, channel.code, values["start"]
        before = wanted[key]["response_xml"] if key in wanted else known[key].response_xml if key in known else ""
        stripped = "Stage" in before and "Stage" not in channel.response_xml
        wanted[key] = values | ({"response_xml": before} if stripped else {})
    for key, values in wanted.items():
        if key in known and journal.differences(known[key], values):
            report.count("changed channel", journal.update(project, user, known[key], None, values))
    if fresh := [{"station_id": key[0], "version": 1, **values} for key, values in wanted.items() if key not in known]:
        copy_rows(Channel, list(fresh[0]), (list(values.values()) for values in fresh))
        Station.objects.filter(pk__in={values["station_id"] for values in fresh}).update(updated=Now())
    report.count("channel", len(fresh))


def merge_responses(project: Project, user: User | None, records: Sequence[ResponseRecord], report: Report) -> None:
    """A response joins its station's epoch. One whose station is not yet known waits for it."""
    waiting = {
        row.pk: ResponseRecord(row.network, row.station, ChannelRecord(**row.channel))
        for row in project.waiting_responses.all()
    }
    if not records and not waiting:
        return
    rows, strays = list(project.stations.all()), []
    for record in dict.fromkeys((*waiting.values(), *records)):
        named = [row for row in rows if row.code == record.station and same_network(row.network, record.network)]
        start = optional_datetime(record.channel.start_s)
        begun = [row for row in named if not row.start or (start and row.start <= start)]
        if not named:
            strays.append(record)
            continue
        station, channel = (
            max(begun, key=lambda row: optional_seconds(row.start) or -1e18, default=named[0]),
            record.channel,
        )
        known = station.channels.filter(location=channel.location, code=channel.code, start=start).first()
        if known:  # it knows more of the sensor than a response does
            values = {name: getattr(channel, name) for name in ("response_xml", "sensitivity", "input_units")}
            report.count("changed channel", journal.update(project, user, known, None, values))
        else:
            _merge_channels(project, user, [(station, channel)], report)
    project.waiting_responses.filter(pk__in=[key for key, each in waiting.items() if each not in strays]).delete()
    for record in (fresh := [each for each in strays if each not in waiting.values()]):
        project.waiting_responses.create(
            network=record.network, station=record.station, channel=as_dict(record.channel)
        )
    report.count("response", len(fresh))
    if fresh:
        codes = ", ".join(sorted({each.station for each in fresh})[:40])
        report.notes.append(f"responses of unknown stations are kept, and will attach when these are added: {codes}")
