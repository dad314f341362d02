"""How many events have each magnitude."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from locator.arrays import Floats
from locator.messages import Message

_SLACK = 1e-6  # of a bin, for magnitudes such as 2.35 that binary numbers hold inexactly
_MAX_BINS = 5000


@dataclass(frozen=True)
class Frequencies:
    """A frequency-magnitude distribution in even bins, from the lowest bin that holds an event to the highest."""

    magnitudes: Floats
    """The magnitude at the centre of each bin, in rising order."""
    counts: Floats
    """The number of events in each bin."""
    bin_width: float
    """The width of a bin, in magnitude units."""

    @property
    def cumulative_counts(self) -> Floats:
        """The number of events in each bin or above it."""
        return np.cumsum(self.counts[::-1])[::-1]

    def first_bin(self, magnitude: float) -> int:
        """The index of the lowest bin at or above a magnitude, which may be beyond the last."""
        return max(self._steps(magnitude), 0)

    def centre_from(self, magnitude: float) -> float:
        """The lowest bin centre at or above a magnitude, as if the bins went on in both directions."""
        return round(float(self.magnitudes[0]) + self.bin_width * self._steps(magnitude), 9) + 0.0

    def _steps(self, magnitude: float) -> int:
        return math.ceil((magnitude - float(self.magnitudes[0])) / self.bin_width - _SLACK)


def round_magnitudes(magnitudes: ArrayLike, bin_width: float = 0.1) -> Floats:
    """Round magnitudes to the centres of their bins, which are multiples of `bin_width`. A half is rounded up."""
    rounded: Floats = np.round(np.floor(np.asarray(magnitudes, float) / bin_width + 0.5 + _SLACK) * bin_width, 9)
    return rounded


def natural_bin_width(magnitudes: ArrayLike) -> float:
    """The bin width that suits a catalogue: 0.1 magnitude units, unless its magnitudes are rounded more coarsely.

    Bins that are finer than the catalogue's own rounding would bias b.
    """
    values = np.asarray(magnitudes, float)
    widths = (1.0, 0.5, 0.25, 0.2) if values.size >= 20 and np.ptp(values) else ()
    return next((width for width in widths if np.allclose(values, round_magnitudes(values, width), atol=1e-6)), 0.1)


def count_magnitudes(magnitudes: ArrayLike, bin_width: float = 0.1) -> Frequencies:
    """Count magnitudes in bins of `bin_width` magnitude units. Raises ValueError if there are none, or any is NaN."""
    rounded = round_magnitudes(magnitudes, bin_width)
    if not rounded.size or not np.isfinite(rounded).all():
        raise ValueError(Message("there must be magnitudes, and all must be finite"))
    return _binned(rounded, np.ones(rounded.size), bin_width)


def from_cumulative_counts(magnitudes: ArrayLike, cumulative_counts: ArrayLike) -> Frequencies:
    """The distribution of a table that says how many events reach each magnitude.

    The magnitudes must rise and be evenly spaced, or ValueError is raised. The last bin holds all the events that reach
    it.
    """
    listed = np.asarray(magnitudes, float)
    reaching = np.asarray(cumulative_counts, float)
    whole = np.round(reaching)
    if np.allclose(reaching, whole, rtol=1e-6, atol=0):  # counts that came from logarithms are not quite whole
        reaching = whole
    counts = -np.diff(reaching, append=0.0)
    steps = np.diff(listed)
    if not steps.size or steps.min() <= 0 or counts.min() < 0 or not counts.any():
        raise ValueError(Message("it takes two rising magnitudes or more, with counts that are above 0 and never rise"))
    bin_width = round(float(steps.min()), 9)
    if not bin_width or not np.allclose(steps / bin_width, np.round(steps / bin_width), atol=0.01):
        raise ValueError(Message("the magnitudes must be evenly spaced"))
    return _binned(listed[counts > 0], counts[counts > 0], bin_width)


def _binned(magnitudes: Floats, weights: Floats, bin_width: float) -> Frequencies:
    if np.ptp(magnitudes) > _MAX_BINS * bin_width:
        raise ValueError(Message("the magnitudes span over {maximum:,} bins", maximum=_MAX_BINS))
    counts = np.bincount(np.round((magnitudes - magnitudes.min()) / bin_width).astype(int), weights).astype(float)
    return Frequencies(np.round(magnitudes.min() + bin_width * np.arange(len(counts)), 9), counts, bin_width)
