"""Fitting a magnitude scale to reference magnitudes."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from pydantic import ValidationError

from catalog.errors import InputError
from catalog.formats.tables.write import write_rows
from catalog.magnitudes.scales import Scale
from catalog.records import CODE_LENGTH, CalibrationRecord
from locator.size import fit_scale
from observatory.methods.base import Inputs, Method, Progress, Results, Settings, setting
from observatory.methods.magnitude import MeasureSettings, kept_of, size_events, why_not

_MOST_DRAWN = 5000


class FitSettings(Settings):
    fit: Literal["abcd", "bcd", "bd", "ad", "d"] = setting(
        "abcd", "Coefficients to fit", "Of a log A + b log Δ + c Δ + d. The others stay as the scale has them."
    )
    corrections: Literal["no", "yes"] = setting(
        "no", "Station corrections", "Fit one for each station that has three readings. They sum to zero."
    )


class CalibrateSettings(FitSettings, MeasureSettings):
    reference: Literal["imported", "preferred"] = setting(
        "imported", "Reference magnitudes", "In a project: those that came from a file, or the preferred ones."
    )
    reference_type: str | None = setting(
        None, "Reference type", "Such as Mw. By default, any.", max_length=CODE_LENGTH, pattern=r"^[^\x00]*$"
    )


def _readings(
    inputs: Inputs, settings: CalibrateSettings, progress: Progress
) -> tuple[list[CalibrationRecord], list[str | None]]:
    """From events: every channel that is sound, however far it lies from the scale that is to be replaced."""
    kept, rows, reasons = kept_of(inputs, settings), [], list[str | None]()
    wanted = (settings.reference_type or "").lower()
    references = [
        next((each.value for each in event.magnitudes if wanted in ("", each.type.lower())), None)
        for event in inputs.events
    ]
    referred = [event for event, value in zip(inputs.events, references, strict=True) if value is not None]
    outcomes = size_events(
        Inputs(referred, inputs.stations, inputs.model, (), inputs.recordings), settings, kept, progress
    )
    for event, reference in zip(inputs.events, references, strict=True):
        if reference is None:
            reasons.append("no reference magnitude")
            continue
        reasons.append(why_not(outcome := next(outcomes)))
        if isinstance(outcome, str):
            continue
        for row in outcome.sized.stations:
            if row.note in ("", "outlier"):
                amplitude = kept.scale.amplitude(outcome.amplitudes[int(row.amplitude_id)]) or 0.0
                rows.append(CalibrationRecord(row.station, amplitude, row.distance_km or 0.0, reference, event.id))
    return rows, reasons


def calibrate(
    rows: Sequence[CalibrationRecord], start: Scale, settings: FitSettings, reasons: Sequence[str | None] = ()
) -> Results:
    """The new scale reads its amplitudes and distances as `start` does."""
    if bad := next((each for each in rows if each.amplitude <= 0 or each.distance_km < 0), None):
        raise InputError(f"a reading at {bad.station} has an amplitude that is not above zero, or a negative distance")
    distances_km = [each.distance_km for each in rows]
    try:
        fit = fit_scale(
            [each.amplitude for each in rows],
            distances_km,
            [each.magnitude for each in rows],
            [each.event_id for each in rows] if all(each.event_id for each in rows) else (),
            [each.station for each in rows] if settings.corrections == "yes" else (),
            {name: getattr(start, name) for name in "abc" if name not in settings.fit},
        )
    except ValueError as error:
        raise InputError(f"{error}; fit fewer coefficients, or add events") from None
    terms = {name: float(f"{value:.6g}") for name, value in zip("abcd", fit.coefficients, strict=True)}
    corrections = {code: round(value, 3) for code, (value, _) in fit.corrections.items() if code}
    name = f"{start.name.removesuffix(' calibrated')[:68]} calibrated"
    try:
        scale = Scale(**start.model_dump() | terms | {"name": name, "version": 0, "corrections": corrections})
    except ValidationError:
        raise InputError("the fit is so loose that its figures make no scale; fit fewer coefficients") from None
    errors = dict(zip("abcd", (float(f"{each:.2g}") for each in fit.errors), strict=True))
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
        "points": points[:: len(points) // _MOST_DRAWN + 1],
    }
    headline = " ".join([f"{scale.equation}.", *fit.warnings, f"RMS {fit.rms:.3f} over {len(rows):,} readings"])
    return Results(reasons, summary, details, (scale, rows, fit.residuals), headline)


def run(inputs: Inputs, settings: CalibrateSettings, progress: Progress) -> Results:
    rows, reasons = _readings(inputs, settings, progress)
    rows += inputs.contents.calibration
    if not rows:
        found = "; ".join(list(dict.fromkeys(filter(None, reasons)))[:3])
        raise InputError(
            "there is nothing to fit: this needs located events with reference magnitudes and amplitudes or waveforms, "
            "or a table of station, amplitude, distance_km and magnitude" + (f" ({found})" if found else "")
        )
    return calibrate(rows, kept_of(inputs, settings).scale, settings, reasons)


def write(folder: Path, inputs: Inputs, results: Results) -> None:
    scale, readings, residuals = results.products
    (folder / "scale.json").write_text(scale.model_dump_json(indent=2) + "\n", encoding="utf-8")
    rows = (
        [row.event_id, row.station, row.amplitude, row.distance_km, row.magnitude, round(residual, 4)]
        for row, residual in zip(readings, residuals.tolist(), strict=True)
    )
    with (folder / "residuals.csv").open("w", encoding="utf-8", newline="") as out:
        write_rows(out, ["event_id", "station", "amplitude", "distance_km", "magnitude", "residual"], rows)


METHOD = Method(
    "calibrate",
    "Calibrate a scale",
    "Fit a magnitude scale to events with reference magnitudes.",
    CalibrateSettings,
    run,
    ("scale.json", "residuals.csv"),
    write,
    locates=False,
    takes_model=False,
    needs_model=False,
    needs_picks=False,
    reads="a table of station, amplitude, distance_km and magnitude; or events with magnitudes, and their waveforms",
    needs_responses=True,
)
