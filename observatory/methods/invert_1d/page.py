"""What the page of a minimum 1D model lists."""

from typing import Any

from catalog.models import Run
from observatory.methods.page import Page


def _context(run: Run) -> dict[str, Any]:
    """The family of inversions as a table, with a row for each starting model and a column for each damping."""
    family = run.details["family"]
    width = len(run.details["dampings"])
    return {"family_rows": [family[first : first + width] for first in range(0, len(family), width)]}


PAGE = Page(context=_context)
