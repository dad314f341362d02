"""How many events of each class there were, and the energy that they released, by day and by month."""

import numpy as np
from django.db.models import QuerySet
from pydantic import BaseModel, Field

from catalog.models import Event
from catalog.query.quantities import columns
from locator.arrays import Floats, Integers
from locator.statistics import radiated_energy_j

MAX_MAGNITUDE = 10.0  # a larger value, such as 99, is a code for "no magnitude"


class Periods(BaseModel):
    """Only the periods that have events, in order. Every list has one value for each period."""

    periods: list[str] = Field(description="UTC days such as 2024-03-01, or months such as 2024-03.")
    counts: dict[str, list[int]] = Field(description="By class, the commonest first. Events with none are under ''.")
    cumulative_count: list[int]
    cumulative_energy_j: list[float]


class Activity(BaseModel):
    events: int
    unlocated: int
    without_magnitude: int = Field(description="Events without a magnitude, which add no energy.")
    energy_j: float
    daily: Periods
    monthly: Periods


def _periods(times_s: Floats, unit: str, classes: dict[str, Integers], energies_j: Floats) -> Periods:
    moments = np.floor(times_s).astype("datetime64[s]").astype(f"datetime64[{unit}]")
    periods, indices, counts = np.unique(moments, return_inverse=True, return_counts=True)
    return Periods(
        periods=periods.astype(str).tolist(),
        counts={
            name: np.bincount(indices[members], minlength=len(periods)).tolist() for name, members in classes.items()
        },
        cumulative_count=counts.cumsum().tolist(),
        cumulative_energy_j=np.bincount(indices, energies_j).cumsum().tolist(),
    )


def activity(events: QuerySet[Event]) -> Activity:
    found = columns(events, ("time", "latitude", "magnitude", "class"), brief=True)
    times_s = found.values["time"].astype(float)
    magnitudes = found.values["magnitude"]
    has_magnitude = magnitudes < MAX_MAGNITUDE
    energies_j = radiated_energy_j(np.where(has_magnitude, magnitudes, -np.inf))
    names = [*found.labels["class"], ""]
    indices = np.nan_to_num(found.values["class"], nan=len(names) - 1).astype(int)
    totals = np.bincount(indices)
    classes = {
        names[index]: np.flatnonzero(indices == index) for index in np.argsort(-totals, kind="stable") if totals[index]
    }
    return Activity(
        events=len(times_s),
        unlocated=int(np.isnan(found.values["latitude"]).sum()),
        without_magnitude=int((~has_magnitude).sum()),
        energy_j=float(energies_j.sum()),
        daily=_periods(times_s, "D", classes, energies_j),
        monthly=_periods(times_s, "M", classes, energies_j),
    )
