"""The types of the arrays that `locator` takes and returns."""

import numpy as np
from numpy.typing import NDArray

__all__ = ["Floats", "Integers"]

Floats = NDArray[np.float64]
"""An array of 64-bit floats. The name of the argument or field gives its unit, as in `depth_km`."""

Integers = NDArray[np.int64]
"""An array of 64-bit integers, usually indices or counts."""
