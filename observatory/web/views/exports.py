"""Downloads of a project's tables, and of the files that it imported."""

from urllib.parse import urlencode

from django.http import Http404, HttpResponseBase
from django.shortcuts import get_object_or_404, render

from catalog.formats.writers import EXPORTED, WRITERS
from catalog.query.selection import Selection
from observatory.services.downloads import exported, original_file
from observatory.web.access import Request, project_view
from observatory.web.forms import SchemaForm


@project_view()
def choose(request: Request) -> HttpResponseBase:
    form = SchemaForm(Selection, request.GET)
    if not form.value:
        raise Http404
    tables = {table: {writer.title: name for name, writer in reversed(WRITERS[table].items())} for table in EXPORTED}
    context = {
        "tables": {table: list(reversed(titles.items())) for table, titles in tables.items()},
        "selection": urlencode(form.given),
        "count": form.value.events(request.project).count(),
    }
    return render(request, "exports/choose.html", context)


@project_view()
def download(request: Request, table: str) -> HttpResponseBase:
    selection = SchemaForm(Selection, request.GET).value
    name = request.GET.get("format", "csv")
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
