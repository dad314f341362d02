"""How the b-value changes along time, depth or any other coordinate."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from locator.statistics._b_value import BValueFit, b_by_likelihood, mc_by_curvature
from locator.statistics._frequencies import count_magnitudes, round_magnitudes

_MAX_WINDOWS = 200


@dataclass(frozen=True)
class BValueWindow:
    """The b-value of the events in one window. Its coordinates have the unit of those given to `b_in_windows`."""

    first: float
    """The lowest coordinate of its events."""
    middle: float
    """Their median coordinate."""
    last: float
    """Their highest coordinate."""
    fit: BValueFit
    """The fit to its events, by maximum likelihood."""
    fullest_bin: float
    """The most common magnitude there, including those below Mc. If it is near Mc, small events are being missed."""


def b_in_windows(
    coordinates: ArrayLike, magnitudes: ArrayLike, mc: float, window_events: int, bin_width: float = 0.1
) -> list[BValueWindow]:
    """`b_by_likelihood` in sliding windows along a coordinate, such as time or depth, in any unit.

    Each window holds `window_events` events that reach `mc`. It overlaps the previous one by four fifths, or by less if
    there would be over 200 windows. There are none unless the events fill a window and a half.
    """
    order = np.argsort(np.asarray(coordinates, float), kind="stable")
    positions = np.asarray(coordinates, float)[order]
    rounded = round_magnitudes(magnitudes, bin_width)[order]
    complete = np.flatnonzero(rounded >= mc - 1e-9)
    spare = len(complete) - window_events
    if 2 * spare < window_events:
        return []
    windows = []
    count = min(math.ceil(5 * spare / window_events) + 1, _MAX_WINDOWS)
    for start in np.unique(np.linspace(0, spare, count).round().astype(int)):
        rows = complete[start : start + window_events]
        frequencies = count_magnitudes(rounded[rows[0] : rows[-1] + 1], bin_width)
        if fit := b_by_likelihood(frequencies, mc):
            span = float(positions[rows[0]]), float(np.median(positions[rows])), float(positions[rows[-1]])
            windows.append(BValueWindow(*span, fit, mc_by_curvature(frequencies, 0.0)))
    return windows
