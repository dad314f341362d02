"""Importing uploaded files."""

import shutil
import time
import uuid
from collections.abc import Callable, Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.core.files.uploadedfile import UploadedFile

from catalog.formats.source import Options
from catalog.importing import Candidate, read_batch, store_batch
from catalog.models import Project
from observatory.home import private_folder
from observatory.jobs.models import ACTIVE, Job
from observatory.jobs.queue import submit
from observatory.methods.base import Progress

_UPLOAD_KEPT_S = 3600


def _uploads() -> Path:
    private_folder("archive")
    return Path(settings.ARCHIVE_ROOT) / "uploads"


def submit_import(
    project: Project, user: User, files: Iterable[UploadedFile], options: Options, from_folder: bool
) -> Job:
    """Files are staged under numbers, so that their own names never become paths."""
    folder, names = _uploads() / uuid.uuid4().hex, []
    folder.mkdir(parents=True)
    for number, file in enumerate(files):
        with (folder / str(number)).open("wb") as out:
            shutil.copyfileobj(file, out)
        names.append(str(file.name))
    title = f"Import {names[0]}" + (f" and {len(names) - 1} more" if names[1:] else "")
    parameters = {"folder": folder.name, "names": names, "options": options.model_dump(), "named": not from_folder}
    return submit(project, user, "import", title, parameters)


def compute(job: Job, progress: Progress) -> Callable[[], dict[str, Any]]:
    folder = _uploads() / job.parameters["folder"]
    files = [
        Candidate(folder / str(number), name, job.parameters["named"])
        for number, name in enumerate(job.parameters["names"])
    ]
    batch = read_batch(files, Options(**job.parameters["options"]), progress, staged=True)

    def store() -> dict[str, Any]:
        report = store_batch(job.project, job.user, batch)
        return {"result": {"summary": report.summary, **asdict(report)}}

    return store


def discard_uploads() -> None:
    """Remove staged files that no job waits for."""
    old = [folder for folder in _uploads().glob("*") if time.time() - folder.stat().st_mtime > _UPLOAD_KEPT_S]
    for folder in old:
        if not Job.objects.filter(kind="import", state__in=ACTIVE, parameters__folder=folder.name).exists():
            shutil.rmtree(folder, ignore_errors=True)
