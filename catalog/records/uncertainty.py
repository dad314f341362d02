"""An origin's covariance, which records hold as its upper triangle: ee, en, ez, nn, nz, zz."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from locator.location import Ellipse


def ellipse_of(covariance_km2: Sequence[float]) -> "Ellipse":
    from locator.location import error_ellipse  # it loads the solvers

    ee, en, _, nn, _, _ = covariance_km2
    return error_ellipse(np.array([[ee, en], [en, nn]]))


def error_fields(covariance_km2: Sequence[float]) -> dict[str, Any]:
    """The fields of an OriginRecord that follow from a covariance."""
    return {
        "covariance_km2": tuple(covariance_km2),
        "horizontal_error_km": ellipse_of(covariance_km2).major_km,
        "depth_error_km": math.sqrt(max(covariance_km2[5], 0.0)),
    }
