"""What the page of a Wadati diagram lists."""

from typing import Any

from catalog.models import Run
from observatory.methods.page import Page


def _context(run: Run) -> dict[str, Any]:
    rows = run.details["outliers"]
    names = dict(run.project.events.filter(pk__in=[row[0] for row in rows]).values_list("pk", "name"))
    return {"outliers": [[key, names.get(int(key), ""), *rest] for key, *rest in rows]}


PAGE = Page(context=_context)
