"""Histograms of how well a selection is located and picked."""

import math
from collections import Counter

import numpy as np
from django.db.models import QuerySet
from pydantic import BaseModel, Field

from catalog.models import Event
from catalog.query.quantities import QUANTITIES, columns
from catalog.records import UNUSED_WEIGHT_CODE
from locator.arrays import Floats
from observatory.dashboards.sample import LATEST, Examined, Sample, sample
from observatory.dashboards.text import Translatable

_SHOWN = ("rms_s", "depth_km", "gap_deg", "error_km", "depth_error_km", "time_error_s", "stations", "q_edt")
MAX_BINS = 40


class Histogram(BaseModel):
    """Bin i begins at `start + i * width`. The end bins also hold the few values that lie far beyond them."""

    title: Translatable
    start: float
    width: float
    counts: list[int]
    beyond: int = Field(description="How many values lie outside the bins.")
    count: int
    mean: float
    median: float
    spread: float = Field(description="The standard deviation.")


class Quality(BaseModel):
    events: int
    located: int
    histograms: dict[str, Histogram] = Field(
        description="Of the preferred origins. A quantity with no values is left out."
    )
    weights: dict[str, list[int]] = Field(description="For P and S: the picks of weight 0 to 4, then those with none.")
    examined: Examined = Field(description="The events whose picks are counted in `weights`.")


def histogram(title: str, values: Floats, integers: bool = False) -> Histogram:
    """The edges of the bins are round numbers. For `integers`, they lie halfway between whole numbers."""
    first, low_quartile, high_quartile, last = np.percentile(values, (1, 25, 75, 99))
    fence = 3 * (high_quartile - low_quartile)
    near = values[(values >= min(first, low_quartile - fence)) & (values <= max(last, high_quartile + fence))]
    low, high = float(near.min()), float(near.max())
    rough_width = max((high - low) or abs(high) or 1.0, 1e-3) / np.clip(3 * math.sqrt(len(values)), 10, MAX_BINS)
    decade = 10.0 ** math.floor(math.log10(rough_width))
    width = max(next(decade * step for step in (1, 2, 5, 10) if decade * step >= rough_width), float(integers))
    start = math.floor(low / width) * width - 0.5 * integers
    bins = np.floor((values - start) / width + 1e-4)  # a value on an edge goes above it, despite rounding
    clipped_bins = bins.clip(0, math.floor((high - start) / width + 1e-4))
    return Histogram(
        title=title,
        start=round(start, 9),
        width=round(width, 9),
        counts=np.bincount(clipped_bins.astype(int)).tolist(),
        beyond=int((clipped_bins != bins).sum()),
        count=len(values),
        mean=float(values.mean()),
        median=float(np.median(values)),
        spread=float(values.std()),
    )


def _weights(chosen: Sample, table_s: list[float]) -> dict[str, list[int]]:
    """A pick with an uncertainty and no weight takes the first weight of the project's table that covers it."""
    rows = chosen.rows(
        """SELECT phase = ANY(%(s)s),
               coalesce(weight_code, width_bucket(uncertainty_s * 0.999, %(bounds)s::float8[])), count(*)
           FROM catalog_pick
           WHERE event_id = ANY(%(events)s) AND withdrawn IS NULL AND (phase = ANY(%(p)s) OR phase = ANY(%(s)s))
           GROUP BY 1, 2""",
        bounds=table_s[:-1],
    )
    counts = Counter({(is_s, code): count for is_s, code, count in rows})
    codes = (*range(UNUSED_WEIGHT_CODE + 1), None)
    return {name: [counts[name == "S", code] for code in codes] for name in "PS"}


def origin_histograms(events: QuerySet[Event]) -> dict[str, Histogram]:
    found = columns(events, _SHOWN, brief=True).values
    known = {name: values[np.isfinite(values)].astype(float) for name, values in found.items()}
    return {
        name: histogram(QUANTITIES[name].title, values, name == "stations")
        for name, values in known.items()
        if len(values)
    }


def quality(events: QuerySet[Event], weight_table_s: list[float], latest: int = LATEST) -> Quality:
    chosen = sample(events, latest)
    return Quality(
        events=chosen.examined.of,
        located=events.filter(preferred_origin__isnull=False).count(),
        histograms=origin_histograms(events),
        weights=_weights(chosen, weight_table_s),
        examined=chosen.examined,
    )
