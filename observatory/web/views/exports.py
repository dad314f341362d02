"""Downloads of a project's tables, and of the files that it imported."""

import io
import json
import tempfile
from pathlib import PurePath
from urllib.parse import urlencode

from django.db.models import QuerySet
from django.http import FileResponse, Http404, HttpResponseBase
from django.shortcuts import get_object_or_404, render

from catalog.formats.writers import EXPORTED, WRITERS, writer_for
from catalog.models import Event, ImportedFile, Project
from catalog.query.exporting import export
from catalog.query.selection import Selection
from catalog.waveforms import archive
from observatory.web.access import Request, project_view
from observatory.web.forms import SchemaForm


def exported(
    project: Project, table: str, name: str, events: QuerySet[Event], models: bool = True
) -> tuple[FileResponse, list[str]]:
    """The file, and what it could not hold. That is known only at its end, so it is written before it is sent."""
    suffix, text = writer_for(table, name).suffix, io.TextIOWrapper(tempfile.TemporaryFile(), "utf-8", newline="")  # noqa: SIM115 - the response closes it
    notes = export(text, project, table, name, events, models)
    (file := text.detach()).seek(0)
    kind = "text/csv; charset=utf-8" if suffix == "csv" else "application/octet-stream"
    response = FileResponse(file, as_attachment=True, filename=f"{project.slug}-{table}.{suffix}", content_type=kind)
    response["Nido-Notes"] = json.dumps(notes)
    return response, notes


def original_file(row: ImportedFile) -> FileResponse:
    if not (path := archive.original(row.digest)).is_file():
        raise Http404
    return FileResponse(
        path.open("rb"), as_attachment=True, filename=PurePath(row.name).name, content_type="application/octet-stream"
    )


@project_view()
def choose(request: Request) -> HttpResponseBase:
    form = SchemaForm(Selection, request.GET)
    if not form.value:
        raise Http404
    tables = {table: {each.title: name for name, each in reversed(WRITERS[table].items())} for table in EXPORTED}
    context = {
        "tables": {table: list(reversed(titles.items())) for table, titles in tables.items()},
        "selection": urlencode(form.given),
        "count": form.value.events(request.project).count(),
    }
    return render(request, "exports/choose.html", context)


@project_view()
def download(request: Request, table: str) -> HttpResponseBase:
    selection, name = SchemaForm(Selection, request.GET).value, request.GET.get("format", "csv")
    if not selection or table not in EXPORTED or name not in WRITERS[table]:
        raise Http404
    response, notes = exported(request.project, table, name, selection.events(request.project))
    if notes and "anyway" not in request.GET:
        response.file_to_stream.close()  # type: ignore[union-attr]
        return render(request, "exports/losses.html", {"notes": notes, "title": WRITERS[table][name].title})
    return response


@project_view()
def original(request: Request, key: int) -> HttpResponseBase:
    return original_file(get_object_or_404(request.project.imported_files, pk=key))
