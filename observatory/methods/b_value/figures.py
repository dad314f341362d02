"""What is shown and written beside a b-value."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from catalog.records import EventRecord, MagnitudeRecord
from locator import statistics
from locator.messages import Message
from locator.statistics import BValueFit, Frequencies

FEW_EVENTS = 50
_MAX_DRAWN = 2000

EventMagnitudes = Sequence[tuple[EventRecord, MagnitudeRecord]]


def fit_warnings(
    frequencies: Frequencies, fit: BValueFit, magnitudes: EventMagnitudes, given_mc: float | None
) -> list[str]:
    """What a reader should know before trusting the fit."""
    types = Counter(magnitude.type.lower() for _, magnitude in magnitudes)
    zeros = sum(magnitude.value == 0 for _, magnitude in magnitudes)
    counts = frequencies.counts
    fullest = statistics.mc_by_curvature(frequencies, 0.0)
    warnings: list[str] = []
    if fit.count < FEW_EVENTS:
        warnings.append(Message("Fewer than {minimum} events reach Mc, so b is poorly known.", minimum=FEW_EVENTS))
    if frequencies.magnitudes[-1] - fit.mc < 1.5 - 1e-9:
        warnings.append(Message("The magnitudes from Mc up span less than 1.5 units, so the law is poorly tested."))
    if fit.mc < fullest:
        warnings.append(
            Message("Mc is below the fullest bin, {bin:g}, so small events are probably missing.", bin=fullest)
        )
    if given_mc is not None and fit.mc > given_mc + 1e-9:
        warnings.append(
            Message("Mc was raised to {mc:g}, the first bin at or above it that the catalogue covers.", mc=fit.mc)
        )
    if max(types.values(), default=0) < 0.95 * len(magnitudes):
        warnings.append(
            Message("The magnitudes are of several types, whose scales may differ. Choose one magnitude type to check.")
        )
    if fullest == 0 and zeros > max(0.25 * len(magnitudes), 3 * counts[frequencies.first_bin(0.01) :][:1].sum()):
        warnings.append(Message("Many magnitudes are exactly 0, which often stands for none. Give Mc if that is so."))
    if np.abs(counts - counts.round()).max() > 0.05 and counts[-1] < 0.95:
        warnings.append(Message("The counts are not whole numbers. If they are rates, the error of b means nothing."))
    if fit.r_squared is not None:
        warnings.append(Message("The error of least squares is that of the slope, and understates that of b."))
    return warnings


def plain_count(count: float) -> float:
    return int(count) if count == int(count) else round(float(count), 4)


def class_rows(counts: Sequence[float]) -> list[tuple[str, str, float, float]]:
    """Each size class with its magnitudes, its count and its share in per cent."""
    bounds = statistics.SIZE_CLASS_BOUNDS
    ranges = [
        f"M < {bounds[0]:g}",
        *(f"{low:g} ≤ M < {high:g}" for low, high in pairwise(bounds)),
        f"M ≥ {bounds[-1]:g}",
    ]
    shares = (round(100 * count / sum(counts), 2) for count in counts)
    return list(zip(statistics.SIZE_CLASSES, ranges, map(plain_count, counts), shares, strict=True))


def bin_rows(frequencies: Frequencies) -> list[list[float | None]]:
    """Each bin's magnitude, count and cumulative count, and the likeliest b with its error were that bin Mc."""
    rows = []
    for index, magnitude in enumerate(frequencies.magnitudes.tolist()):
        fit = statistics.b_by_likelihood(frequencies, magnitude)
        counts = plain_count(frequencies.counts[index]), plain_count(frequencies.cumulative_counts[index])
        rows.append([magnitude, *counts, *((round(fit.b, 4), round(fit.error, 4)) if fit else (None, None))])
    return rows


def trends_and_energy(magnitudes: EventMagnitudes, mc: float, window: int, bin_width: float) -> dict[str, Any]:
    """The b-value with time and with depth, and the energy released up to each time."""

    def trend(pairs: Sequence[tuple[float, float]]) -> list[list[float]]:
        places, values = np.reshape(pairs, (-1, 2)).T
        found = statistics.b_in_windows(places, values, mc, window, bin_width)
        rows = (
            (
                window_fit.first,
                window_fit.middle,
                window_fit.last,
                window_fit.fit.b,
                window_fit.fit.error,
                window_fit.fullest_bin,
            )
            for window_fit in found
        )
        return [[round(value, 4) for value in row] for row in rows]

    timed = sorted((time_s, magnitude.value) for event, magnitude in magnitudes if (time_s := event.time_s) is not None)
    located = ((event.origins[0].depth_km, magnitude.value) for event, magnitude in magnitudes if event.origins)
    energy_j = statistics.radiated_energy_j([value for _, value in timed])
    # Of a long catalogue the curve keeps evenly spread events, and the largest, which make its steps.
    largest = np.argsort(-energy_j)[:_MAX_DRAWN].tolist()
    total_j = np.cumsum(energy_j)
    drawn = {*largest, *range(len(timed) - 1, -1, -(len(timed) // _MAX_DRAWN + 1))}
    return {
        "with_time": trend(timed),
        "with_depth": trend([(depth_km, value) for depth_km, value in located if depth_km is not None]),
        "energy": [[round(timed[row][0], 2), float(f"{total_j[row]:.5g}"), row + 1] for row in sorted(drawn)],
    }
