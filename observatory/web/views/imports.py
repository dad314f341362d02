from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from catalog.formats import READABLE
from catalog.formats.source import Options
from catalog.models import Role
from observatory.jobs.imports import submit_import
from observatory.web.access import Request, project_view
from observatory.web.forms import SchemaForm


@project_view(Role.ANALYST)
def upload(request: Request) -> HttpResponse:
    form = SchemaForm(Options, request.POST)
    if request.method == "POST":
        folder = [file for file in request.FILES.getlist("folder") if not str(file.name).startswith(".")]
        files = request.FILES.getlist("files") + folder
        if files and form.value:
            job = submit_import(request.project, request.user, files, form.value, bool(folder))
            return redirect("job", request.project.slug, job.pk)
        messages.error(request, "Choose some files or a folder first.")
    recent = request.project.imported_files.select_related("user").order_by("-id")[:20]
    return render(request, "imports/upload.html", {"readable": READABLE, "recent": recent, "form": form})
