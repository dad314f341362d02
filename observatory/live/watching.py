"""Watched folders: new and grown files are imported, and what they add is searched for events."""

import os
import time
from collections.abc import Callable, Iterator
from datetime import timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models.functions import Now

from catalog.edits import journal
from catalog.errors import InputError
from catalog.formats import read_found
from catalog.formats.parsing.source import Options
from catalog.importing import Candidate, read_batch, store_batch
from catalog.models import Project, Run, Segment
from catalog.query.selection import Selection
from catalog.records import Note, Recognised, TraceRecord
from catalog.records.times import to_datetime, to_seconds
from catalog.waveforms import archive
from catalog.waveforms.recordings import cut, sample_range, stream_of
from locator.messages import Message
from observatory.jobs.models import ACTIVE, Job, Watch
from observatory.jobs.queue import submit
from observatory.jobs.submitting import submit_run
from observatory.methods.base import Progress, silent
from observatory.methods.detect.method import METHOD as DETECT
from observatory.methods.detect.settings import DetectSettings

_SETTLED_S = 2.0  # a file is read once nothing has been written to it for this long
_GROWING_S = 60.0  # a file that never settles is read this often
_MARGIN_S = 120.0  # this much older data is searched too, since an event may have begun in it
MAX_FILES = 200  # in one job, so that other jobs get their turn


def set_watch(project: Project, user: User, folder: str, detection: DetectSettings) -> None:
    """Watch a folder for the project. An empty folder name ends the watch."""
    path = Path(folder).resolve() if folder and "\0" not in folder else None
    if folder and not (path and os.path.isabs(folder) and os.path.isdir(path)):
        raise InputError(Message("Give the full path of a folder that exists on the server."))
    data_folder = Path(settings.ARCHIVE_ROOT).resolve().parent
    if path and (path.is_relative_to(data_folder) or data_folder.is_relative_to(path)):
        raise InputError(Message("That folder holds, or lies within, Nido's own data. Choose another."))
    with transaction.atomic():
        Watch.objects.filter(project=project).exclude(folder=str(path)).delete()
        if path:
            values = {"folder": str(path), "user": user, "settings": detection.model_dump(mode="json")}
            Watch.objects.update_or_create(project=project, defaults=values)
        journal.record(project, user, Message("watch changed"), str(path) if path else Message("no folder is watched"))


def submit_scans() -> None:
    """Start a job for each watch that has none, and delete the old detection runs that found nothing."""
    busy = Job.objects.filter(kind="watch", state__in=ACTIVE).values("project")
    for watch in Watch.objects.exclude(project__in=busy).select_related("project", "user"):
        submit(watch.project, watch.user, "watch", Message("Watch {folder}", folder=watch.folder), {})
    old = Job.objects.filter(finished__lt=Now() - timedelta(minutes=10))
    old.filter(kind="watch").delete()
    empty = list(
        old.filter(kind=DETECT.name, parameters__watched=True, result__new=0, result__improved=0).values_list(
            "pk", "run"
        )
    )
    Job.objects.filter(pk__in=[job for job, _ in empty]).delete()
    Run.objects.filter(pk__in=[run for _, run in empty]).delete()


def _changed_files(watch: Watch) -> Iterator[tuple[Path, os.stat_result]]:
    known = {path: (size, when) for path, size, when in watch.files.values_list("path", "size", "modified_ns")}
    for folder, folders, names in os.walk(watch.folder):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for path in (Path(folder, name) for name in sorted(names) if not name.startswith(".") and name.isprintable()):
            try:
                stat = path.stat()
            except OSError:
                continue
            before = known.get(str(path.relative_to(watch.folder)))
            settled = abs(time.time() - stat.st_mtime) > _SETTLED_S
            overdue = before and stat.st_mtime - before[1] / 1e9 > _GROWING_S
            ready = settled or overdue
            if not before and not ready:  # record it, so that it becomes overdue if it never settles
                watch.files.create(path=str(path.relative_to(watch.folder)), size=-1, modified_ns=stat.st_mtime_ns)
            elif path.is_file() and ready and before != (stat.st_size, stat.st_mtime_ns):
                yield path, stat


def _not_yet_archived(project: Project, traces: list[TraceRecord]) -> Iterator[TraceRecord]:
    """The parts of the traces that the archive lacks. A growing day file is read many times, and stored once."""
    spans = archive.Archived(project).spans(
        min(trace.start_s for trace in traces), max(trace.end_s for trace in traces)
    )
    for trace in traces:
        done = 0
        for first_s, last_s in (*spans.get(stream_of(trace), ()), (trace.end_s + 1e6, trace.end_s + 1e6)):
            start, stop = sample_range(trace.start_s, trace.sample_rate_hz, first_s, last_s)
            if min(start, len(trace.samples)) > done:
                yield cut(trace, done, start)
            done = max(done, stop)


def _import(watch: Watch, path: Path) -> list[Segment]:
    records = [
        record
        for record in read_found(path, True, Options(), path.name, None)
        if not isinstance(record, Note | Recognised)
    ]
    traces = [record for record in records if isinstance(record, TraceRecord)]
    if len(traces) < len(records):
        batch = read_batch([Candidate(path, path.name)], Options(), silent)
        store_batch(watch.project, watch.user, batch)
        return batch.segments
    segments = archive.write_traces(_not_yet_archived(watch.project, traces)) if traces else []
    for segment in segments:
        segment.project = watch.project
    Segment.objects.bulk_create(segments, ignore_conflicts=True)
    return segments


def _submit_detections(watch: Watch, segments: list[Segment]) -> None:
    periods: list[list[float]] = []
    for start_s, end_s in sorted(
        (to_seconds(segment.start) - _MARGIN_S, to_seconds(segment.end)) for segment in segments
    ):
        if periods and start_s <= periods[-1][1] + 86400:
            periods[-1][1] = max(periods[-1][1], end_s)
        else:
            periods.append([start_s, end_s])
    project = Project.objects.get(pk=watch.project_id)
    for start_s, end_s in periods:
        detection = DetectSettings(**watch.settings | {"start": to_datetime(start_s), "end": to_datetime(end_s)})
        submit_run(project, watch.user, DETECT, detection, Selection(), project.default_model, True, watched=True)


def compute(job: Job, progress: Progress) -> Callable[[], dict[str, Any]]:
    """Import the changed files, and queue a detection on what they add.

    This is one transaction, so that no data are archived without being searched. A bad file holds up no other.
    """
    with transaction.atomic():
        watch = Watch.objects.select_for_update(no_key=True).filter(project=job.project).first()
        segments: list[Segment] = []
        for path, stat in islice(_changed_files(watch), MAX_FILES) if watch else ():
            assert watch
            file_state = {"size": stat.st_size, "modified_ns": stat.st_mtime_ns, "error": ""}
            try:
                with transaction.atomic():
                    segments += _import(watch, path)
            except InputError as error:
                file_state["error"] = str(error)
            except PermissionError:
                file_state["error"] = Message("Nido has no permission to read or store this file.")
            except FileNotFoundError:
                file_state["error"] = Message("The file disappeared before it could be read.")
            watch.files.update_or_create(path=str(path.relative_to(watch.folder)), defaults=file_state)
        if watch:
            _submit_detections(watch, segments)
            fault = (
                "" if os.access(watch.folder, os.R_OK | os.X_OK) else Message("The folder is gone, or cannot be read.")
            )
            Watch.objects.filter(pk=watch.pk).update(scanned=Now(), error=fault)
    return dict
