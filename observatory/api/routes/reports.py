from typing import Any

from ninja import Query

from catalog.query.selection import Selection
from observatory.api.base import Call, Routes, enter, file_of
from observatory.report import ReportOptions, report_response

routes = Routes()


@routes.get("/projects/{slug}/report", **file_of("text/html"))
def get_report(request: Call, slug: str, selection: Query[Selection], options: Query[ReportOptions]) -> Any:
    """One printable HTML file that needs nothing else. It is not open to the public."""
    return report_response(enter(request, slug), selection, options.kind, download=True)
