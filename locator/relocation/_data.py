"""What relocation works on. Events and stations are known by their indices."""

from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from locator._geodesy import earth_fixed_km
from locator._jit import Floats, kernel

Indices = NDArray[np.integer]

# A hypoDD weight w stands for an uncertainty of this over |w|.
UNIT_WEIGHT_S = 0.05


@dataclass(frozen=True)
class Hypocentres:
    latitude: Floats
    longitude: Floats
    depth_km: Floats
    time_s: Floats


@dataclass(frozen=True)
class PickTable:
    """First arrivals of many events, at most one for each event, station and wave."""

    event_index: Indices
    station_index: Indices
    wave: Indices
    time_s: Floats
    uncertainty_s: Floats
    essential: NDArray[np.bool_] | None = None  # paired whatever its weight and however many nearer picks there are


@dataclass(frozen=True)
class DifferentialTimes:
    """The first event's travel time less the second's, each counted from its starting origin time."""

    first_index: Indices
    second_index: Indices
    station_index: Indices
    wave: Indices
    time_s: NDArray[np.floating]
    first_uncertainty_s: NDArray[np.floating]
    second_uncertainty_s: NDArray[np.floating]

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, rows: Any) -> Self:
        return type(self)(*(getattr(self, each.name)[rows] for each in fields(self)))

    @classmethod
    def none(cls) -> Self:
        whole, real = np.zeros(0, np.int32), np.zeros(0)
        return cls(whole, whole, whole, whole, real, real, real)


def as_table(hypocentres: Hypocentres) -> Floats:
    """A row for each event: latitude, longitude, depth, and the change of its origin time."""
    table = np.column_stack(
        [hypocentres.latitude, hypocentres.longitude, hypocentres.depth_km, np.zeros(len(hypocentres.time_s))]
    )
    if not np.isfinite(table).all():
        raise ValueError("every event needs a finite starting hypocentre")
    return table


def check_indices(indices: Indices, count: int, what: str) -> None:
    """Kernels do not check bounds."""
    if len(indices) and not 0 <= indices.min() <= indices.max() < count:
        raise ValueError(f"an index points outside the {what}")


@kernel
def points_km(table: Floats) -> Floats:
    """Earth-fixed points of rows that begin with latitude, longitude and depth."""
    points = np.empty((len(table), 3))
    for row in range(len(table)):
        points[row, 0], points[row, 1], points[row, 2] = earth_fixed_km(table[row, 0], table[row, 1], table[row, 2])
    return points
