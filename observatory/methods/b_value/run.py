"""The statistics of magnitudes: completeness, the b-value and its changes, energy and size classes."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from catalog.errors import InputError
from catalog.records import EventRecord, FrequenciesRecord, MagnitudeRecord
from locator import statistics
from locator.statistics import BValueFit, Frequencies
from observatory.methods.b_value.events import magnitude_of, other_than_earthquake
from observatory.methods.b_value.figures import (
    FEW_EVENTS,
    EventMagnitudes,
    bin_rows,
    changes,
    class_rows,
    fit_warnings,
    plain_count,
)
from observatory.methods.b_value.settings import BValueSettings
from observatory.methods.base import Inputs, Progress, Results


def run(inputs: Inputs, settings: BValueSettings, progress: Progress) -> Results[list[MagnitudeRecord | str]]:
    chosen = [_choose(event, settings) for event in inputs.events]
    sized = [(event, each) for event, each in zip(inputs.events, chosen, strict=True) if not isinstance(each, str)]
    reasons = Counter(each for each in chosen if isinstance(each, str))
    frequencies = _frequencies(inputs.contents.frequencies, sized, reasons, settings)
    by_curvature = statistics.mc_by_curvature(frequencies, settings.correction)
    by_stability = statistics.mc_by_stability(frequencies, settings.stability_range)
    estimated = by_curvature if settings.completeness == "curvature" else by_stability
    fit = _fit(frequencies, estimated if settings.mc is None else settings.mc, settings)
    values = np.array([each.value for _, each in sized]) if sized else frequencies.magnitudes
    counts = np.ones(len(sized)) if sized else frequencies.counts
    classes = np.bincount(statistics.size_class_index(values), counts, len(statistics.SIZE_CLASSES))
    window = settings.window_events or int(np.clip(fit.count // 6, FEW_EVENTS, 500))
    summary = {
        "mc": fit.mc,
        "b": round(fit.b, 4),
        "b_error": round(fit.error, 4),
        "a": round(fit.a, 4),
        **({} if fit.r_squared is None else {"r_squared": round(fit.r_squared, 4)}),
        "events_from_mc": plain_count(fit.count),
        "mc_by_curvature": by_curvature,
        "mc_by_stability": by_stability,
        "bin_width": frequencies.bin_width,
        "energy_j": float(f"{counts @ statistics.radiated_energy_j(values):.4g}"),
        "size_classes": dict(zip(statistics.SIZE_CLASSES, map(plain_count, classes), strict=True)),
        "warnings": fit_warnings(frequencies, fit, sized, settings.mc),
    }
    if sized:
        types = Counter(each.type or "no type" for _, each in sized)
        summary |= {"window_events": window, "magnitude_types": dict(types), "reasons_left_out": dict(reasons)}
    details = {
        "bins": bin_rows(frequencies),
        "classes": class_rows(classes.tolist()),
        **changes(sized, fit.mc, window, frequencies.bin_width),
    }
    headline = f"Mc {fit.mc:g} and b {fit.b:.3f} ± {fit.error:.3f}, from {fit.count:,.0f} events"
    return Results([each if isinstance(each, str) else None for each in chosen], summary, details, chosen, headline)


def _choose(event: EventRecord, settings: BValueSettings) -> MagnitudeRecord | str:
    """The event's magnitude, or why it is left out."""
    reason = other_than_earthquake(event) if settings.include == "earthquakes" else ""
    lacking = f"no magnitude of type {settings.magnitude_type}" if event.magnitudes else "no magnitude"
    return reason or magnitude_of(event, settings.magnitude_type) or lacking


def _frequencies(
    tables: Sequence[FrequenciesRecord], sized: EventMagnitudes, reasons: Counter[str], settings: BValueSettings
) -> Frequencies:
    if len(tables) + bool(sized or reasons) > 1:
        raise InputError("give either events or one frequency-magnitude table, since counts cannot be joined")
    if not tables and not sized:
        why = "; ".join(f"{reason} ({count:,})" for reason, count in reasons.most_common(3))
        raise InputError(f"no event can be used: {why}" if why else "there are no magnitudes here")
    values = [each.value for _, each in sized]
    try:
        if not tables:
            return statistics.count_magnitudes(values, settings.bin_width or statistics.natural_bin_width(values))
        frequencies = statistics.from_cumulative_counts(tables[0].magnitudes, tables[0].cumulative_counts)
    except ValueError as error:
        raise InputError(f"these magnitudes cannot be counted in bins: {error}") from None
    if settings.bin_width not in (None, frequencies.bin_width):
        raise InputError(f"the table has bins of {frequencies.bin_width:g}, which cannot be changed")
    return frequencies


def _fit(frequencies: Frequencies, mc: float | None, settings: BValueSettings) -> BValueFit:
    if mc is None:
        raise InputError("b is steady above no magnitude; find completeness by curvature, or give Mc")
    estimate = statistics.b_by_likelihood if settings.method == "likelihood" else statistics.b_by_least_squares
    if not (fit := estimate(frequencies, max(mc, float(frequencies.magnitudes[0])))):
        reaching = frequencies.counts[frequencies.first_bin(mc) :].sum()
        raise InputError(
            f"too few magnitudes for a b-value: {reaching:,.0f} of {frequencies.counts.sum():,.0f} reach Mc {mc:g}, "
            "and they must differ; take more events, or give a lower Mc"
        )
    return fit
