"""What the page of a location run shows beside its summary."""

from typing import Any

import numpy as np

from catalog.models import Arrival, Run
from observatory.methods.page import Page


def comparison(after: Run) -> dict[str, Any] | None:
    """A corrected run beside the one before it, over the events that both located."""
    before = after.project.runs.filter(pk=after.job.parameters.get("compare", 0)).first()
    if not before:
        return None
    sides = []
    for run, other in ((before, after), (after, before)):
        origins = run.origins.filter(event__origins__run=other)
        rms_s, quality = zip(*origins.values_list("rms_s", "quality"), strict=True) if origins else ((), ())
        q_edt = [figures["q_edt"] for figures in quality if "q_edt" in figures]
        arrivals = Arrival.objects.filter(origin__in=origins, residual_s__isnull=False)
        sides.append(
            {
                "run": run,
                "q_edt": float(np.mean(q_edt)) if q_edt else None,
                "rms_s": float(np.median(rms_s)) if rms_s else None,
                "out_percent": 100 * arrivals.filter(weight=0).count() / max(arrivals.count(), 1),
            }
        )
    return {"sides": sides, "events": len(rms_s)}


PAGE = Page(context=lambda run: {"comparison": comparison(run)})
