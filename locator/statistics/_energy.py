"""What a magnitude means in energy, and in words."""

import numpy as np
from numpy.typing import ArrayLike

from locator.arrays import Floats, Integers
from locator.messages import Message

# The names are stored and compared as plain words. As messages, they are listed for translation.
_SIZE_CLASS_NAMES = (Message("ultra-micro"), Message("micro"), Message("small"), Message("moderate"), Message("major"))

SIZE_CLASSES = tuple(name.id for name in _SIZE_CLASS_NAMES)
"""The classes of earthquakes by magnitude, after Hagiwara (1964), as in table 4.4 of Córdova (2013)."""

SIZE_CLASS_BOUNDS = (1.0, 3.0, 5.0, 7.0)
"""The magnitude at which each class of `SIZE_CLASSES` but the first begins."""


def radiated_energy_j(magnitudes: ArrayLike) -> Floats:
    """The radiated energy in joules: log E = 1.5 M + 4.8 (Gutenberg and Richter, 1956).

    The relation was made for Ms. With the local magnitudes of small events it serves for comparison, but is not a
    measurement.
    """
    return 10 ** (1.5 * np.asarray(magnitudes, float) + 4.8)


def size_class_index(magnitudes: ArrayLike) -> Integers:
    """For each magnitude, the index of its class in `SIZE_CLASSES`."""
    return np.searchsorted(SIZE_CLASS_BOUNDS, np.asarray(magnitudes, float), side="right")
