"""Gutenberg and Richter's law, log N = a - b M, and the magnitude of completeness Mc above which it holds."""

import math
from dataclasses import dataclass

import numpy as np

from locator.statistics._frequencies import Frequencies


@dataclass(frozen=True)
class BValueFit:
    """A fit of the Gutenberg-Richter law, log N = a - b M, where N events reach the magnitude M."""

    mc: float
    """The magnitude of completeness, Mc: the centre of the lowest bin that was used."""
    b: float
    """The b-value, per unit of magnitude."""
    error: float
    """The standard error of b."""
    a: float
    """The a-value of the whole period, not of a year: 10^(a - b M) of the catalogue's events reach M."""
    count: float
    """The number of events that reach Mc."""
    r_squared: float | None = None
    """The coefficient of determination of a fit by least squares. None for maximum likelihood."""


def b_by_likelihood(frequencies: Frequencies, mc: float) -> BValueFit | None:
    """b by maximum likelihood, for bins of width w: b = log(1 + w / (mean - Mc)) / w (Tinti and Mulargia, 1987).

    The error of b is the error of the mean magnitude times db/dmean. For narrow bins that factor is ln(10) b², as in
    Shi and Bolt (1982). Returns None unless at least two bins from Mc up hold events.
    """
    first = frequencies.first_bin(mc)
    width = frequencies.bin_width
    magnitudes = frequencies.magnitudes[first:]
    counts = frequencies.counts[first:]
    count = float(counts.sum())
    if np.count_nonzero(counts) < 2 or count <= 1:
        return None
    mc = frequencies.centre_from(mc)
    mean = float(counts @ magnitudes) / count
    b = math.log10(1 + width / (mean - mc)) / width
    mean_error = math.sqrt(float(counts @ (magnitudes - mean) ** 2) / (count * (count - 1)))
    error = mean_error / (math.log(10) * (mean - mc) * (mean - mc + width))
    return BValueFit(mc, b, error, math.log10(count) + b * mc, count)


def b_by_least_squares(frequencies: Frequencies, mc: float) -> BValueFit | None:
    """b by least squares: the line log N = a - b M through the cumulative counts N, from Mc up.

    Cumulative counts are not independent, so the error of the slope understates that of b. Returns None if there are
    fewer than three bins, or if their cumulative counts are all equal.
    """
    first = frequencies.first_bin(mc)
    magnitudes = frequencies.magnitudes[first:]
    reaching = frequencies.cumulative_counts[first:]
    if len(magnitudes) < 3 or reaching[0] == reaching[-1]:
        return None
    logs = np.log10(reaching)
    x, y = magnitudes - magnitudes.mean(), logs - logs.mean()
    b = -float(x @ y / (x @ x))
    misfit = float(np.sum((y + b * x) ** 2))
    error = math.sqrt(misfit / (len(x) - 2) / float(x @ x))
    a = float(logs.mean() + b * magnitudes.mean())
    return BValueFit(float(magnitudes[0]), b, error, a, float(reaching[0]), 1 - misfit / float(y @ y))


def mc_by_curvature(frequencies: Frequencies, correction: float = 0.2) -> float:
    """Mc by maximum curvature: the magnitude of the fullest bin (Wiemer and Wyss, 2000), plus `correction`.

    The fullest bin alone underestimates Mc (Woessner and Wiemer, 2005). The correction is in magnitude units.
    """
    return round(float(frequencies.magnitudes[np.argmax(frequencies.counts)]) + correction, 9)


def mc_by_stability(frequencies: Frequencies, span: float = 0.5) -> float | None:
    """Mc by the stability of b (Cao and Gao, 2002; Woessner and Wiemer, 2005). None if b never settles.

    Mc is the lowest cut-off at which |b - b̄| is within the error of b. Here b̄ is the mean b of the cut-offs over the
    `span` magnitude units that begin there.
    """
    fits = [b_by_likelihood(frequencies, float(magnitude)) for magnitude in frequencies.magnitudes]
    found = [fit for fit in fits if fit]
    steps = max(round(span / frequencies.bin_width), 2)
    for first, fit in enumerate(found[: max(len(found) - steps + 1, 0)]):
        if abs(sum(later.b for later in found[first : first + steps]) / steps - fit.b) <= fit.error:
            return fit.mc
    return None
