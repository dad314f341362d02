"""What is shown and written beside a b-value."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from catalog.records import EventRecord, MagnitudeRecord
from locator import statistics
from locator.statistics import BValueFit, Frequencies

FEW_EVENTS, _MAX_DRAWN = 50, 2000

EventMagnitudes = Sequence[tuple[EventRecord, MagnitudeRecord]]


def fit_warnings(frequencies: Frequencies, fit: BValueFit, sized: EventMagnitudes, given_mc: float | None) -> list[str]:
    types, zeros = Counter(each.type.lower() for _, each in sized), sum(each.value == 0 for _, each in sized)
    fullest = statistics.mc_by_curvature(frequencies, 0.0)
    found = {
        f"Fewer than {FEW_EVENTS} events reach Mc, so b is poorly known.": fit.count < FEW_EVENTS,
        "The magnitudes from Mc up span less than 1.5 units, so the law is poorly tested.": (
            frequencies.magnitudes[-1] - fit.mc < 1.5 - 1e-9
        ),
        f"Mc is below the fullest bin, {fullest:g}, so small events are probably missing.": fit.mc < fullest,
        f"Mc was raised to {fit.mc:g}, the first bin at or above it that the catalogue covers.": (
            given_mc is not None and fit.mc > given_mc + 1e-9
        ),
        "The magnitudes are of several types, whose scales may differ. Choose one magnitude type to check.": (
            max(types.values(), default=0) < 0.95 * len(sized)
        ),
        "Many magnitudes are exactly 0, which often stands for none. Give Mc if that is so.": (
            fullest == 0
            and zeros > max(0.25 * len(sized), 3 * frequencies.counts[frequencies.first_bin(0.01) :][:1].sum())
        ),
        "The counts are not whole numbers. If they are rates, the error of b means nothing.": (
            bool(np.abs(frequencies.counts - frequencies.counts.round()).max() > 0.05 and frequencies.counts[-1] < 0.95)
        ),
        "The error of least squares is that of the slope, and understates that of b.": fit.r_squared is not None,
    }
    return [text for text, holds in found.items() if holds]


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


def changes(sized: EventMagnitudes, mc: float, window: int, bin_width: float) -> dict[str, Any]:
    """The b-value with time and with depth, and the energy released up to each time."""

    def trend(pairs: Sequence[tuple[float, float]]) -> list[list[float]]:
        places, values = np.reshape(pairs, (-1, 2)).T
        found = statistics.b_in_windows(places, values, mc, window, bin_width)
        rows = ((each.first, each.middle, each.last, each.fit.b, each.fit.error, each.fullest_bin) for each in found)
        return [[round(value, 4) for value in row] for row in rows]

    timed = sorted((time_s, each.value) for event, each in sized if (time_s := event.time_s) is not None)
    located = ((event.origins[0].depth_km, each.value) for event, each in sized if event.origins)
    energy_j = statistics.radiated_energy_j([value for _, value in timed])
    # Of a long catalogue the curve keeps evenly spread events, and the largest, which make its steps.
    largest, total_j = np.argsort(-energy_j)[:_MAX_DRAWN].tolist(), np.cumsum(energy_j)
    drawn = {*largest, *range(len(timed) - 1, -1, -(len(timed) // _MAX_DRAWN + 1))}
    return {
        "with_time": trend(timed),
        "with_depth": trend([(depth_km, value) for depth_km, value in located if depth_km is not None]),
        "energy": [[round(timed[row][0], 2), float(f"{total_j[row]:.5g}"), row + 1] for row in sorted(drawn)],
    }
