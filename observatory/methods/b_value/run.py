"""The statistics of magnitudes: completeness, the b-value and its changes, energy and size classes."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from catalog.errors import InputError
from catalog.records import EventRecord, FrequenciesRecord, MagnitudeRecord
from locator import statistics
from locator.messages import Message
from locator.statistics import BValueFit, Frequencies
from observatory.methods.b_value.events import magnitude_of, other_than_earthquake
from observatory.methods.b_value.figures import (
    FEW_EVENTS,
    EventMagnitudes,
    bin_rows,
    class_rows,
    fit_warnings,
    plain_count,
    trends_and_energy,
)
from observatory.methods.b_value.settings import BValueSettings
from observatory.methods.base import Inputs, Progress, Results
from observatory.methods.common.reasons import listed


def run(inputs: Inputs, settings: BValueSettings, progress: Progress) -> Results[list[MagnitudeRecord | str]]:
    chosen = [_choose(event, settings) for event in inputs.events]
    magnitudes = [
        (event, choice) for event, choice in zip(inputs.events, chosen, strict=True) if not isinstance(choice, str)
    ]
    reasons = Counter(choice for choice in chosen if isinstance(choice, str))
    frequencies = _frequencies(inputs.contents.frequencies, magnitudes, reasons, settings)
    by_curvature = statistics.mc_by_curvature(frequencies, settings.correction)
    by_stability = statistics.mc_by_stability(frequencies, settings.stability_range)
    estimated = by_curvature if settings.completeness == "curvature" else by_stability
    fit = _fit(frequencies, estimated if settings.mc is None else settings.mc, settings)
    values = np.array([magnitude.value for _, magnitude in magnitudes]) if magnitudes else frequencies.magnitudes
    counts = np.ones(len(magnitudes)) if magnitudes else frequencies.counts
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
        "warnings": fit_warnings(frequencies, fit, magnitudes, settings.mc),
    }
    if magnitudes:
        types = Counter(magnitude.type or Message("no type") for _, magnitude in magnitudes)
        summary |= {"window_events": window, "magnitude_types": dict(types), "reasons_left_out": dict(reasons)}
    details = {
        "bins": bin_rows(frequencies),
        "classes": class_rows(classes.tolist()),
        **trends_and_energy(magnitudes, fit.mc, window, frequencies.bin_width),
    }
    headline = f"Mc {fit.mc:g} and b {fit.b:.3f} ± {fit.error:.3f}, from {fit.count:,.0f} events"
    return Results(
        [choice if isinstance(choice, str) else None for choice in chosen], summary, details, chosen, headline
    )


def _choose(event: EventRecord, settings: BValueSettings) -> MagnitudeRecord | str:
    """The event's magnitude, or why it is left out."""
    reason = other_than_earthquake(event) if settings.include == "earthquakes" else ""
    lacking = (
        Message("no magnitude of type {magnitude_type}", magnitude_type=settings.magnitude_type)
        if event.magnitudes
        else Message("no magnitude")
    )
    return reason or magnitude_of(event, settings.magnitude_type) or lacking


def _frequencies(
    tables: Sequence[FrequenciesRecord], magnitudes: EventMagnitudes, reasons: Counter[str], settings: BValueSettings
) -> Frequencies:
    if len(tables) + bool(magnitudes or reasons) > 1:
        raise InputError(Message("give either events or one frequency-magnitude table, since counts cannot be joined"))
    if not tables and not magnitudes:
        why = listed(
            Message("{reason} ({count:,})", reason=Message.term(reason), count=count)
            for reason, count in reasons.most_common(3)
        )
        raise InputError(
            Message("no event can be used: {why}", why=why) if why else Message("there are no magnitudes here")
        )
    values = [magnitude.value for _, magnitude in magnitudes]
    try:
        if not tables:
            return statistics.count_magnitudes(values, settings.bin_width or statistics.natural_bin_width(values))
        frequencies = statistics.from_cumulative_counts(tables[0].magnitudes, tables[0].cumulative_counts)
    except ValueError as error:
        raise InputError(
            Message("these magnitudes cannot be counted in bins: {error}", error=Message.term(str(error)))
        ) from None
    if settings.bin_width not in (None, frequencies.bin_width):
        raise InputError(
            Message("the table has bins of {bin_width:g}, which cannot be changed", bin_width=frequencies.bin_width)
        )
    return frequencies


def _fit(frequencies: Frequencies, mc: float | None, settings: BValueSettings) -> BValueFit:
    if mc is None:
        raise InputError(
            Message("there is no magnitude above which b is stable; find completeness by curvature, or give Mc")
        )
    estimate = statistics.b_by_likelihood if settings.method == "likelihood" else statistics.b_by_least_squares
    if not (fit := estimate(frequencies, max(mc, float(frequencies.magnitudes[0])))):
        reaching = frequencies.counts[frequencies.first_bin(mc) :].sum()
        raise InputError(
            Message(
                "too few magnitudes for a b-value: {reaching:,.0f} of {total:,.0f} reach Mc {mc:g}, "
                "and they must differ; take more events, or give a lower Mc",
                reaching=reaching,
                total=frequencies.counts.sum(),
                mc=mc,
            )
        )
    return fit
