"""Fitting a magnitude scale to reference magnitudes."""

from collections.abc import Sequence
from typing import NamedTuple

from pydantic import ValidationError

from catalog.errors import InputError
from catalog.magnitudes.scales import Scale
from catalog.records import CalibrationRecord
from locator.arrays import Floats
from locator.magnitudes import fit_scale
from locator.messages import Message
from observatory.methods.base import Inputs, Progress, Results
from observatory.methods.calibrate.settings import CalibrateSettings, FitSettings
from observatory.methods.common.reasons import listed
from observatory.methods.magnitude.run import ScaleContext, compute_magnitudes, scale_context, why_not

_MAX_DRAWN = 5000


class CalibratedScale(NamedTuple):
    scale: Scale
    readings: Sequence[CalibrationRecord]
    residuals: Floats  # in units of magnitude, one for each reading


def _readings(
    inputs: Inputs[ScaleContext], settings: CalibrateSettings, progress: Progress
) -> tuple[list[CalibrationRecord], list[str | None]]:
    """From events: every usable channel, however far it lies from the scale that is to be replaced."""
    context = scale_context(inputs, settings)
    rows = []
    reasons = list[str | None]()
    wanted = (settings.reference_type or "").lower()
    references = [
        next((magnitude.value for magnitude in event.magnitudes if wanted in ("", magnitude.type.lower())), None)
        for event in inputs.events
    ]
    with_reference = [event for event, value in zip(inputs.events, references, strict=True) if value is not None]
    outcomes = compute_magnitudes(
        Inputs(with_reference, inputs.stations, inputs.model, (), inputs.recordings), settings, context, progress
    )
    for event, reference in zip(inputs.events, references, strict=True):
        if reference is None:
            reasons.append(Message("no reference magnitude"))
            continue
        reasons.append(why_not(outcome := next(outcomes)))
        if isinstance(outcome, str):
            continue
        for row in outcome.result.stations:
            if row.note in ("", "outlier"):
                amplitude = context.scale.amplitude(outcome.amplitudes[int(row.amplitude_id)]) or 0.0
                rows.append(CalibrationRecord(row.station, amplitude, row.distance_km or 0.0, reference, event.id))
    return rows, reasons


def calibrate(
    rows: Sequence[CalibrationRecord], start: Scale, settings: FitSettings, reasons: Sequence[str | None] = ()
) -> Results[CalibratedScale]:
    """The new scale reads its amplitudes and distances as `start` does."""
    if invalid := next((row for row in rows if row.amplitude <= 0 or row.distance_km < 0), None):
        raise InputError(
            Message(
                "a reading at {station} has an amplitude that is not above zero, or a negative distance",
                station=invalid.station,
            )
        )
    distances_km = [row.distance_km for row in rows]
    try:
        fit = fit_scale(
            [row.amplitude for row in rows],
            distances_km,
            [row.magnitude for row in rows],
            [row.event_id for row in rows] if all(row.event_id for row in rows) else (),
            [row.station for row in rows] if settings.corrections == "yes" else (),
            {name: getattr(start, name) for name in "abc" if name not in settings.fit},
        )
    except ValueError as error:
        raise InputError(
            Message("{error}; fit fewer coefficients, or add events", error=Message.term(str(error)))
        ) from None
    terms = {name: float(f"{value:.6g}") for name, value in zip("abcd", fit.coefficients, strict=True)}
    corrections = {code: round(value, 3) for code, (value, _) in fit.corrections.items() if code}
    name = f"{start.name.removesuffix(' calibrated')[:68]} calibrated"
    try:
        scale = Scale(**start.model_dump() | terms | {"name": name, "version": 0, "corrections": corrections})
    except ValidationError:
        raise InputError(
            Message("the fit is so loose that its figures make no scale; fit fewer coefficients")
        ) from None
    errors = dict(zip("abcd", (float(f"{error:.2g}") for error in fit.errors), strict=True))
    summary = {
        **terms,
        **{f"{name}_error": errors[name] for name in settings.fit},
        "readings": len(rows),
        "rms": round(fit.rms, 4),
        "correlation": fit.correlation and round(fit.correlation, 4),
        "min_distance_km": min(distances_km),
        "max_distance_km": max(distances_km),
        "warnings": list(fit.warnings),
    }
    points = [
        [row.event_id, row.station, row.distance_km, round(residual, 4), row.magnitude]
        for row, residual in zip(rows, fit.residuals.tolist(), strict=True)
    ]
    details = {
        "scale": scale.model_dump(),
        "equation": scale.equation,
        "terms": [[name, terms[name], errors[name] if name in settings.fit else None] for name in "abcd"],
        "corrections": [[code, round(value, 3), round(error, 3)] for code, (value, error) in fit.corrections.items()],
        "points": points[:: len(points) // _MAX_DRAWN + 1],
    }
    headline = " ".join([f"{scale.equation}.", *fit.warnings, f"RMS {fit.rms:.3f} over {len(rows):,} readings"])
    return Results(reasons, summary, details, CalibratedScale(scale, rows, fit.residuals), headline)


def run(inputs: Inputs[ScaleContext], settings: CalibrateSettings, progress: Progress) -> Results[CalibratedScale]:
    rows, reasons = _readings(inputs, settings, progress)
    rows += inputs.contents.calibration
    if not rows:
        problem = Message(
            "there is nothing to fit: this needs located events with reference magnitudes and amplitudes or waveforms, "
            "or a table of station, amplitude, distance_km and magnitude"
        )
        causes = listed(list(dict.fromkeys(filter(None, reasons)))[:3])
        raise InputError(Message("{problem} ({causes})", problem=problem, causes=causes) if causes else problem)
    return calibrate(rows, scale_context(inputs, settings).scale, settings, reasons)
