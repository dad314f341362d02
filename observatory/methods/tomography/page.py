"""What the page of a tomography draws."""

from typing import Any

from catalog.models import Run
from observatory.methods.page import Page


def _context(run: Run) -> dict[str, Any]:
    damping = run.summary["damping"]
    curve = [point | {"chosen": abs(point["damping"] / damping - 1) < 0.01} for point in run.summary["trade_off"]]
    return {"curve": curve}


PAGE = Page(context=_context)
