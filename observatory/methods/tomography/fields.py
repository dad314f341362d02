"""A tomography's appraisal under the names that files, the database and the viewer know it by."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from locator.inversion import Tomogram

Arrays = dict[str, NDArray[Any]]


def appraisal_fields(found: Tomogram) -> Arrays:
    """Each on the model's nodes. A checkerboard's fields are in percent."""
    appraisal = found.appraisal
    unknowns = ("vp", "vp_vs" if found.appraisal.of_ratio else "vs")
    fields: Arrays = {}
    for pattern, names, values in (
        ("{}_resolved", ("vp", "vs", "vp_vs"), appraisal.resolved),
        ("{}_error", ("vp", "vs", "vp_vs"), appraisal.errors),
        ("{}_resolution", unknowns, appraisal.resolution),
        ("{}_hits", ("p", "s"), appraisal.hits),
        ("{}_dws", ("p", "s"), appraisal.weight_sums_km),
    ):
        fields |= {pattern.format(name): array for name, array in zip(names, values, strict=True)}
    for number, board in enumerate(appraisal.checkerboards, 1):
        for name, given, recovered in zip(unknowns, board.given, board.recovered, strict=True):
            fields |= {f"{name}_checker_{number}_given": 100 * given, f"{name}_checker_{number}": 100 * recovered}
    return {name: array.astype(np.float32) for name, array in fields.items()}


def ray_arrays(found: Tomogram) -> Arrays:
    """Rows of depth, latitude and longitude. A row of NaN ends each ray."""
    gap = np.full((1, 3), np.nan)
    return {"rays": np.vstack([gap[:0], *(part for ray in found.rays for part in (ray, gap))]).astype(np.float32)}
