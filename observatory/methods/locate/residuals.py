"""A stored run's residuals by station."""

from collections import defaultdict

from catalog.models import Arrival, Run
from locator.traveltime import Station
from observatory.methods.common.observations import FIRST_ARRIVALS
from observatory.methods.locate.corrections import (
    Residuals,
    split,
)


def residuals_of(run: Run) -> dict[tuple[str, int], Residuals]:
    rows = Arrival.objects.filter(origin__run=run, residual_s__isnull=False)
    groups = defaultdict(list)
    for station, phase, residual_s, weight in rows.values_list("pick__station", "pick__phase", "residual_s", "weight"):
        groups[station, FIRST_ARRIVALS[phase]].append((residual_s or 0.0, bool(weight)))
    return {key: split(groups[key]) for key in sorted(groups)}


def station_in(run: Run, code: str) -> Station:
    found = next(station for station in run.stations if station["code"] == code)
    return Station(code, found["latitude"], found["longitude"], found["elevation_m"])
