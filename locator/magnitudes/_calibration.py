"""Fitting a magnitude scale to reference magnitudes."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from locator.arrays import Floats
from locator.magnitudes._magnitudes import MIN_DISTANCE_KM
from locator.messages import Message

_TERMS = "abcd"
_MIN_READINGS_FOR_CORRECTION = 3

# A fit comes with a warning beyond these limits. The last two are in magnitude units.
_MIN_EVENTS = 10
_MIN_READINGS = 30
_MAX_ERROR = 0.25
_MAX_RMS = 0.4


@dataclass(frozen=True)
class ScaleFit:
    """A magnitude scale, M = a log A + b log Δ + c Δ + d + s, fitted to reference magnitudes."""

    coefficients: tuple[float, ...]
    """a, b, c and d. They hold for Δ in km and for A in the unit of the amplitudes that were fitted."""
    errors: tuple[float, ...]
    """The standard errors of a, b, c and d. A coefficient that was held has 0."""
    corrections: dict[str, tuple[float, float]]
    """By station code, the correction s that is added to its magnitudes, and the standard error of s."""
    residuals: Floats
    """For each reading, the reference magnitude minus the scale's."""
    rms: float
    """The RMS of the residuals, in magnitude units."""
    correlation: float | None
    """The correlation coefficient of the reference magnitudes with the scale's. None if either is constant."""
    warnings: tuple[str, ...]
    """Sentences that say why the fit may be poor, and what to do about it."""


def fit_scale(
    amplitude: ArrayLike,
    distance_km: ArrayLike,
    magnitude: ArrayLike,
    events: Sequence[str] = (),
    stations: Sequence[str] = (),
    held: Mapping[str, float] | None = None,
) -> ScaleFit:
    """Least squares for M = a log A + b log Δ + c Δ + d + s, with any of a, b and c `held` at a value.

    Each array has an entry for each reading: its amplitude A in any one unit, its distance Δ in km, and its event's
    reference magnitude M. Logarithms are to base 10. With `stations`, every station that has three readings gets a
    correction s, and the corrections sum to zero.

    An event's readings share the error of its reference magnitude. With `events`, each standard error is therefore the
    larger of the ordinary one and the one clustered by event. Raises ValueError if the readings cannot tell the terms
    apart.
    """
    distance = np.asarray(distance_km, float)
    reference = np.asarray(magnitude, float)
    held = held or {}
    terms = np.column_stack(
        [np.log10(amplitude), np.log10(np.maximum(distance, MIN_DISTANCE_KM)), distance, np.ones(len(distance))]
    )
    corrected = sorted(code for code, count in Counter(stations).items() if count >= _MIN_READINGS_FOR_CORRECTION)
    full = np.column_stack([terms, *(np.array(stations) == code for code in corrected)])
    start = np.array([held.get(name, 0.0) for name in _TERMS] + [0.0] * len(corrected))

    # The unknowns are the free coefficients, and each correction but the last, which balances the others.
    unit = np.eye(full.shape[1])
    basis = np.column_stack(
        [unit[index] for index, name in enumerate(_TERMS) if name not in held]
        + [correction - unit[-1] for correction in unit[4:-1]]
    )
    design = full @ basis
    if len(design) <= design.shape[1]:
        raise ValueError(
            Message.plural(
                "{count} reading is too few for {unknowns} unknowns",
                "{count} readings are too few for {unknowns} unknowns",
                len(design),
                unknowns=design.shape[1],
            )
        )
    norms = np.maximum(np.linalg.norm(design, axis=0), 1e-300)
    left, singular, right = np.linalg.svd(design / norms, full_matrices=False)
    if singular[-1] < 1e-9 * singular[0]:
        raise ValueError(Message("the amplitudes and distances vary too little to tell the terms apart"))
    inverse = basis @ (right.T / singular / norms[:, None]) @ left.T
    solution = start + inverse @ (reference - full @ start)
    residuals = reference - full @ solution

    variance = (inverse**2).sum(axis=1) * (residuals @ residuals) / (len(design) - design.shape[1])
    names, group = np.unique(events, return_inverse=True)
    if len(names) > 1:
        scores = np.zeros((len(names), len(solution)))
        np.add.at(scores, group, (inverse * residuals).T)
        variance = np.maximum(variance, (scores**2).sum(axis=0) * len(names) / (len(names) - 1))
    errors = np.sqrt(variance)
    rms = float(np.sqrt(np.mean(residuals**2)))
    fitted = reference - residuals
    both_vary = min(np.ptp(reference), np.ptp(fitted)) > 1e-9
    return ScaleFit(
        tuple(solution[:4].tolist()),
        tuple(errors[:4].tolist()),
        {code: (float(solution[index]), float(errors[index])) for index, code in enumerate(corrected, 4)},
        residuals,
        rms,
        float(np.corrcoef(reference, fitted)[0, 1]) if both_vary else None,
        _warnings(terms, reference, solution, errors, rms, len(names), held),
    )


def _warnings(
    terms: Floats,
    reference: Floats,
    solution: Floats,
    errors: Floats,
    rms: float,
    event_count: int,
    held: Mapping[str, float],
) -> tuple[str, ...]:
    spans = np.ptp(terms, axis=0)
    a, b, c = solution[:3]
    uncertain = [name for name, error in zip(_TERMS, errors[:4] * spans, strict=True) if error > _MAX_ERROR]
    change_with_distance = b * spans[1] + c * spans[2]
    rules = [
        (
            0 < event_count < _MIN_EVENTS,
            Message("Fewer than {minimum} events have a reference magnitude.", minimum=_MIN_EVENTS),
        ),
        (len(terms) < _MIN_READINGS, Message("There are fewer than {minimum} readings.", minimum=_MIN_READINGS)),
        (
            "a" not in held and np.ptp(reference) < 1,
            Message("The reference magnitudes span less than one unit, which is too little to fit a. Hold it."),
        ),
        (
            not {"b", "c"} <= held.keys() and spans[1] < np.log10(3),
            Message("The distances span less than a factor of three, which is too little to fit b and c. Hold them."),
        ),
        (
            bool(uncertain),
            Message(
                "The error of each of these is worth over {limit} of a magnitude across the readings: {terms}. "
                "Hold some of them, or add events.",
                limit=_MAX_ERROR,
                terms=", ".join(uncertain),
            ),
        ),
        (
            rms > _MAX_RMS,
            Message(
                "The residuals are large: their RMS is {rms:.2f}. Look for wrong references or responses.", rms=rms
            ),
        ),
        (a <= 0, Message("In this fit a larger amplitude does not give a larger magnitude.")),
        (
            change_with_distance < -0.1,
            Message("In this fit the same amplitude gives a smaller magnitude farther away."),
        ),
    ]
    return tuple(warning for applies, warning in rules if applies)
