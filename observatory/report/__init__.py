"""A selection as one printable HTML file, which holds no script and fetches nothing."""

from typing import Literal

from django.http import HttpResponse
from django.template.loader import render_to_string
from pydantic import BaseModel, Field

from catalog.models import Project
from catalog.query.selection import Selection


class ReportOptions(BaseModel):
    kind: Literal["bulletin", "study"] = Field(
        "bulletin",
        description="A bulletin lists its events by time. A study adds quality and residuals, and lists the largest.",
    )


def report_response(project: Project, selection: Selection, kind: str, download: bool) -> HttpResponse:
    """The report. Unless it is to be downloaded, it has links back to the application."""
    from observatory.report.contents import contents  # imported late, because Matplotlib is slow to load

    context = contents(project, selection, kind == "study") | {"download": download}
    response = HttpResponse(render_to_string("report/report.html", context))
    if download:
        response["Content-Disposition"] = f'attachment; filename="{project.slug}-{kind}.html"'
    return response
