from typing import Any

from ninja import Query

from catalog.query.selection import Selection
from observatory.api.base import ApiRequest, Routes, require_role, returns_file
from observatory.report import ReportOptions, report_response

routes = Routes()


@routes.get("/projects/{slug}/report", **returns_file("text/html"))
def get_report(request: ApiRequest, slug: str, selection: Query[Selection], options: Query[ReportOptions]) -> Any:
    """One printable HTML file that needs nothing else. It is not open to the public."""
    return report_response(require_role(request, slug), selection, options.kind, download=True)
