"""Importing files: read and archive them first, then store all of it in one transaction, or nothing."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from django.contrib.auth.models import User
from django.db import transaction

from catalog import archive
from catalog.contents import Contents
from catalog.edits import journal
from catalog.edits.velocity import save_model
from catalog.errors import InputError
from catalog.formats import READABLE, read_found
from catalog.formats.source import Options
from catalog.importing.differences import merge_differences
from catalog.importing.events import merge_events
from catalog.importing.report import Report
from catalog.importing.stations import merge_stations
from catalog.inventory import Inventory
from catalog.models import ImportedFile, Project, Segment
from catalog.records import EventRecord, ModelRecord, Note, Record, Skipped, TraceRecord
from catalog.store.stations import load_stations
from catalog.store.velocity import digest_of, model_record
from locator.traveltime import GridModel


@dataclass(frozen=True)
class Candidate:
    """A file to import. One that was not `named` merely lay in a folder, and is skipped if it is of no known format."""

    path: Path
    name: str
    named: bool = True


@dataclass
class Batch:
    """What some files hold, read but not yet stored."""

    records: dict[str, list[Record]] = field(default_factory=dict)  # by the file's digest
    names: dict[str, str] = field(default_factory=dict)
    segments: list[Segment] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def read_batch(
    files: Sequence[Candidate], options: Options, progress: Callable[[float, str], None], staged: bool = False
) -> Batch:
    """`staged` files have lost their names and folders, so they find each other by the names that they came with."""
    batch, by_name = Batch(), {file.name: file.path for file in files} if staged else None
    for count, file in enumerate(files):
        progress(count / len(files), f"Reading {file.name}")
        records = list(read_found(file.path, file.named, options, file.name, by_name))
        traces = [each for each in records if isinstance(each, TraceRecord)]
        others: list[Record] = [each for each in records if not isinstance(each, TraceRecord | Note)]
        batch.notes += [each.text for each in records if isinstance(each, Note)]
        if any(isinstance(each, Skipped) for each in records):
            continue
        with file.path.open("rb") as stream:
            digest = hashlib.file_digest(stream, "sha256").hexdigest()
        batch.segments += archive.write_traces(traces)
        if not traces:
            archive.keep_original(file.path, digest)
        batch.records[digest], batch.names[digest] = others, file.name
    if not batch.records:
        raise InputError(f"there is nothing to import: Nido reads {READABLE}")
    return batch


def _is_grid(record: Record) -> bool:
    return isinstance(record, ModelRecord) and isinstance(record.velocities, GridModel)


@transaction.atomic
def store_batch(project: Project, user: User | None, batch: Batch, publish: bool = False) -> Report:
    project.lock()
    report, contents = Report(notes=list(batch.notes)), Contents()
    seen = set(project.imported_files.filter(digest__in=batch.records).values_list("digest", flat=True))
    for digest, records in batch.records.items():
        for record in records:
            # Edits since then must stand. But events may be wanted published, and a 3D model read with other options.
            if digest not in seen or isinstance(record, EventRecord) or _is_grid(record):
                contents.add(record)
    if seen:
        report.notes.append(f"{len(seen)} of the files had been imported before")
    fresh = (
        ImportedFile(project=project, user=user, digest=digest, name=name)
        for digest, name in batch.names.items()
        if digest not in seen
    )
    ImportedFile.objects.bulk_create(fresh)
    store_contents(project, user, contents, batch.segments, report, publish)
    if report.counts:
        journal.record(project, user, "import", report.summary, files=list(batch.names.values())[:1000])
    return report


def store_contents(
    project: Project,
    user: User | None,
    contents: Contents,
    segments: Sequence[Segment],
    report: Report,
    publish: bool = False,
) -> None:
    merge_stations(project, user, contents.stations, report)
    _store_models(project, user, contents, report)
    _store_segments(project, segments, report)
    merge_events(project, user, contents.events, report, publish)
    merge_differences(project, contents.differences, report)
    if contents.settings:
        report.notes.append("settings are not stored; give their control file again in the form of Relocate")
    if publish:
        journal.update(project, user, project, None, {"public": True})
    inventory = Inventory(load_stations(project))
    picks = (pick for event in contents.events for pick in event.picks)
    strays = {pick.station for pick in picks if not inventory.station(pick.network, pick.station, pick.time_s)}
    if strays:
        codes = ", ".join(sorted(strays)[:40])
        report.notes.append(f"picks of unknown stations are kept, and will attach when these are added: {codes}")


def _store_models(project: Project, user: User | None, contents: Contents, report: Report) -> None:
    """Station terms join the models that came with them, or else make a new version of the default model."""
    models = contents.models
    if contents.delays_s and not models:
        project.refresh_from_db()
        if not project.default_model:
            raise InputError("station terms belong to a velocity model, and the project has none; import both together")
        models = [model_record(project.default_model)]
    for model in models:
        complete = replace(model, delays_s={**model.delays_s, **contents.delays_s})
        if not project.velocity_models.filter(name=model.name, digest=digest_of(complete)).exists():
            save_model(project, user, complete, note="Imported")
            report.count("velocity model")


def _store_segments(project: Project, segments: Sequence[Segment], report: Report) -> None:
    fresh = {segment.digest: segment for segment in segments}
    for digest in project.segments.filter(digest__in=list(fresh)).values_list("digest", flat=True):
        del fresh[digest]
    for segment in fresh.values():
        segment.project = project
    Segment.objects.bulk_create(fresh.values(), batch_size=2000)
    report.count("waveform segment", len(fresh))
