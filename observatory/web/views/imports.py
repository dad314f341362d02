"""Uploading files, correcting how they are read, and fetching from another server."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.views.decorators.http import require_POST

from catalog.errors import InputError
from catalog.formats import READABLE
from catalog.formats.parsing.source import Options
from catalog.formats.tables.columns import NAMES
from catalog.models import Role
from catalog.waveforms import archive
from observatory.jobs.models import Job
from observatory.services.fdsn_client import Fetch
from observatory.services.imports import submit_again, submit_fetch, submit_import
from observatory.web.access import Request, project_view
from observatory.web.forms import SchemaForm
from observatory.web.notices import show_error

_UNITS = {"elevation": ("m", "km", "ft"), "depth": ("km", "m", "ft"), "uncertainty": ("s", "ms")}
_UNITS |= dict.fromkeys(("vp", "vs"), ("km/s", "m/s"))
_MEANINGS = ["ignore", *(f"{name} {unit}".strip() for name in sorted(NAMES) for unit in _UNITS.get(name, ("",)))]


@project_view(Role.ANALYST)
def upload(request: Request) -> HttpResponse:
    form = SchemaForm(Options, request.POST)
    if request.method == "POST":
        folder = [file for file in request.FILES.getlist("folder") if not str(file.name).startswith(".")]
        files = request.FILES.getlist("files") + folder
        if files and form.value:
            job = submit_import(
                request.project, request.user, files, form.value, bool(folder), "preview" in request.POST
            )
            return redirect("job", request.project.slug, job.pk)
        if not files:
            messages.error(request, gettext("Choose some files or a folder first."))
    recent = [
        (file, archive.original(file.digest).exists())
        for file in request.project.imported_files.select_related("user").order_by("-id")[:20]
    ]
    return render(request, "imports/upload.html", {"readable": READABLE, "recent": recent, "form": form})


def import_context(job: Job) -> dict[str, Any]:
    """For the page of an import that has ended."""
    files = [
        file | {"columns": [(heading, f"{name or 'ignore'} {unit}".strip()) for heading, name, unit in file["columns"]]}
        for file in (job.result or {}).get("files", ())
    ]
    return {"files": files, "meanings": _MEANINGS, "options": SchemaForm(Options, job.parameters.get("options", {}))}


@project_view(Role.ANALYST)
@require_POST
def again(request: Request, key: int) -> HttpResponse:
    earlier = get_object_or_404(request.project.jobs, pk=key, kind="import")
    typed = request.POST.dict()
    rows = zip(*(request.POST.getlist(name) for name in ("heading", "was", "meaning")), strict=False)
    corrected = (f"{heading.replace('=', ' ').replace(';', ' ')}={new}" for heading, old, new in rows if new != old)
    form = SchemaForm(Options, typed | {"columns": "; ".join(filter(None, (typed.get("columns"), *corrected)))})
    try:
        if not form.value:
            raise InputError(form.problem)
        return redirect(
            "job", request.project.slug, submit_again(earlier, request.user, form.value, "preview" in typed).pk
        )
    except InputError as error:
        show_error(request, error)
    return redirect("job", request.project.slug, key)


@project_view(Role.ANALYST)
def fetch(request: Request) -> HttpResponse:
    form = SchemaForm(Fetch, request.POST)
    if request.method == "POST" and form.value and request.project.fdsn_server:
        return redirect("job", request.project.slug, submit_fetch(request.project, request.user, form.value).pk)
    if request.method != "POST":
        form.shown = [field._replace(error=None) for field in form.shown]
    return render(request, "imports/fetch.html", {"form": form})
