"""The check that the classes of parameters share."""

from collections.abc import Collection
from dataclasses import fields
from typing import Any

import numpy as np


def check_parameters(parameters: Any, may_be_zero: Collection[str] = (), below_one: Collection[str] = ()) -> None:
    """Raise ValueError unless every field of a dataclass holds finite numbers above zero."""
    for field in fields(parameters):
        values = np.ravel(np.asarray(getattr(parameters, field.name), dtype=float))
        if not len(values) or not np.isfinite(values).all():
            raise ValueError(f"{field.name} must be finite")
        if field.name in may_be_zero:
            if values.min() < 0:
                raise ValueError(f"{field.name} must not be negative")
        elif values.min() <= 0:
            raise ValueError(f"{field.name} must be above zero")
        if field.name in below_one and values.max() >= 1:
            raise ValueError(f"{field.name} must be below 1")
