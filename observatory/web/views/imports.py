from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from catalog.formats import READABLE
from catalog.formats.source import Options
from catalog.models import Role
from observatory.jobs.imports import submit_import
from observatory.web.access import Request, project_view


@project_view(Role.ANALYST)
def upload(request: Request) -> HttpResponse:
    if request.method == "POST":
        folder = [file for file in request.FILES.getlist("folder") if not str(file.name).startswith(".")]
        files = request.FILES.getlist("files") + folder
        order: Any = request.POST.get("date_order")
        if files:
            job = submit_import(
                request.project, request.user, files, Options(order if order in ("dmy", "mdy") else None), bool(folder)
            )
            return redirect("job", request.project.slug, job.pk)
        messages.error(request, "Choose some files or a folder first.")
    recent = request.project.imported_files.select_related("user").order_by("-id")[:20]
    return render(request, "imports/upload.html", {"readable": READABLE, "recent": recent})
