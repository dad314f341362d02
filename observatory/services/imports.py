"""Importing files that were uploaded, or fetched from an FDSN server."""

import shutil
import time
import uuid
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.core.files.uploadedfile import UploadedFile

from catalog.errors import InputError
from catalog.formats.parsing.source import Options
from catalog.importing import Candidate, preview_batch, read_batch, store_batch
from catalog.importing.reading import Batch
from catalog.importing.report import Report
from catalog.models import Project
from locator.messages import Message
from observatory.home import private_folder
from observatory.jobs.models import ACTIVE, Job
from observatory.jobs.queue import submit
from observatory.methods.base import Progress
from observatory.services.fdsn_client import Fetch, download

_UPLOAD_KEPT_S = 6 * 3600
Store = Callable[[], dict[str, Any]]


def _uploads() -> Path:
    private_folder("archive")
    return Path(settings.ARCHIVE_ROOT) / "uploads"


def submit_import(
    project: Project, user: User, files: Iterable[UploadedFile], options: Options, from_folder: bool, preview: bool
) -> Job:
    """Files are staged under numbers, so that their own names never become paths."""
    folder = _uploads() / uuid.uuid4().hex
    names = []
    folder.mkdir(parents=True)
    for number, file in enumerate(files):
        with (folder / str(number)).open("wb") as out:
            shutil.copyfileobj(file, out)
        names.append(str(file.name))
    return _submit(project, user, {"folder": folder.name, "names": names, "named": not from_folder}, options, preview)


def submit_again(earlier: Job, user: User, options: Options, preview: bool) -> Job:
    """Import the staged files of an earlier import or preview, with these reading options."""
    folder = _uploads() / earlier.parameters["folder"]
    if not folder.is_dir():
        raise InputError(Message("These files are no longer kept. Upload them again."))
    folder.touch()
    return _submit(earlier.project, user, earlier.parameters, options, preview)


def _submit(project: Project, user: User, staged: dict[str, Any], options: Options, preview: bool) -> Job:
    parameters = staged | {"options": options.model_dump(exclude_none=True), "preview": preview}
    return submit(project, user, "import", _title(staged["names"], preview), parameters)


def _title(names: list[str], preview: bool) -> Message:
    files = names[0]
    if len(names) > 1:
        files = Message.plural("{first} and {count} more", "{first} and {count} more", len(names) - 1, first=names[0])
    return Message("Preview {files}", files=files) if preview else Message("Import {files}", files=files)


def compute(job: Job, progress: Progress) -> Store:
    folder = _uploads() / job.parameters["folder"]
    preview = job.parameters["preview"]
    files = [
        Candidate(folder / str(number), name, job.parameters["named"])
        for number, name in enumerate(job.parameters["names"])
    ]
    batch = read_batch(files, Options(**job.parameters["options"]), progress, staged=True, preview=preview)
    if preview:
        report = preview_batch(job.project, job.user, batch)
        return lambda: _result(report, report.preview_summary)
    return _storing(job, batch)


def _storing(job: Job, batch: Batch) -> Store:
    def store() -> dict[str, Any]:
        report = store_batch(job.project, job.user, batch)
        return _result(report, report.summary)

    return store


def _result(report: Report, summary: str) -> dict[str, Any]:
    return {"result": {"summary": summary, **vars(report)}}


def submit_fetch(project: Project, user: User, wanted: Fetch) -> Job:
    if not project.fdsn_server:
        raise InputError(Message("The project has no FDSN server to fetch from. An admin sets one under Settings."))
    parameters = {"server": project.fdsn_server, "wanted": wanted.model_dump(mode="json", exclude_none=True)}
    return submit(project, user, "fetch", Message("Fetch from {server}", server=project.fdsn_server), parameters)


def compute_fetch(job: Job, progress: Progress) -> Store:
    folder = _uploads() / uuid.uuid4().hex
    folder.mkdir(parents=True)
    try:
        wanted = Fetch(**job.parameters["wanted"])
        files, notes = download(job.parameters["server"], wanted, job.project, folder, progress)
        if not files:
            raise InputError(
                Message("The server has nothing that matches: {notes}.", notes=Message.joined(notes, "; "))
            )
        batch = read_batch(files, Options(), lambda share, message: progress(0.8 + 0.2 * share))
    finally:
        shutil.rmtree(folder, ignore_errors=True)
    batch.notes += notes
    return _storing(job, batch)


def discard_uploads() -> None:
    """Remove staged files that no job waits for."""
    old = [folder for folder in _uploads().glob("*") if time.time() - folder.stat().st_mtime > _UPLOAD_KEPT_S]
    for folder in old:
        if not Job.objects.filter(kind="import", state__in=ACTIVE, parameters__folder=folder.name).exists():
            shutil.rmtree(folder, ignore_errors=True)
