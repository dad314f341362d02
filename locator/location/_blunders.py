"""Telling blunders from an imperfect model, by the evidence for each.

A sound pick's error has the variance σ² + m² (0.4 + 0.6 T/T̃)²: its stated uncertainty, and a model error m that
grows with the travel time T (T̃ is the event's median). The event's m, and which picks are blunders, are those that
give the picks the highest marginal likelihood, in Laplace's approximation. Stated uncertainties stand unless the
picks clearly contradict them.
"""

import math
from typing import NamedTuple

import numpy as np

from locator._jit import Floats, kernel
from locator.location._descent import COARSE_KM, Trial, descend, median, take_step
from locator.location._misfit import (
    ABSOLUTE,
    DEPTH,
    MIXTURE,
    ORIGIN,
    SQUARED,
    Problem,
    inverse_normal,
    linear_step,
    misfit,
    mixture,
    residual,
    with_sigmas,
)
from locator.traveltime._medium import BY_DEPTH, BY_EAST, BY_NORTH, TIME, Medium

_MODEL_ERRORS_S = (0.0, 0.02, 0.04, 0.07, 0.12, 0.2, 0.35, 0.6, 1.0, 2.0)

# A model that is a little wrong everywhere is badly wrong along some paths, which then count as blunders.
_SHARE_WITH_MODEL_ERROR = 0.15

# With more picks than this, no single one has the leverage to hide its own error.
_FEW_PICKS = 24


class Verdict(NamedTuple):
    """A solution under the mixture. The lower its surprise (the negative log evidence), the better."""

    trial: Trial
    problem: Problem  # with its uncertainties widened by the model error
    model_error_s: float
    surprise: float


@kernel
def _prior_surprise(model_error_s: float) -> float:
    return 0.0 if model_error_s == 0.0 else 2.0 + math.log(1.0 + (model_error_s / 0.2) ** 2)


@kernel
def _widened(problem: Problem, rays: Floats, typical_s: float, model_error_s: float) -> Problem:
    sigmas = np.empty(len(rays))
    for row in range(len(rays)):
        growth = (0.4 + 0.6 * max(rays[row, TIME], 0.0) / typical_s) ** 2
        sigmas[row] = math.sqrt(problem.sigmas_s[row] ** 2 + model_error_s**2 * growth)
    share = _SHARE_WITH_MODEL_ERROR if model_error_s > 0.0 else problem.blunder_share
    return Problem(problem.paths, problem.times_s, sigmas, problem.top_km, problem.bottom_km, share)


@kernel
def judge(medium: Medium, problem: Problem, start: Trial, tolerance_km: float) -> Verdict:
    """Choose the model error near a solution that blunders have not pulled far, and descend under it."""
    typical_s = max(median(start.rays[:, TIME].copy()), 0.1)
    origin_s, depth = start.hypocentre[ORIGIN], start.hypocentre[DEPTH]
    up, down = problem.top_km - depth, problem.bottom_km - depth
    least, model_error_s, best_step = math.inf, 0.0, np.zeros(4)
    for candidate_s in _MODEL_ERRORS_S:
        wide, step = _widened(problem, start.rays, typical_s, candidate_s), np.zeros(4)
        volume = linear_step(wide, MIXTURE, start.rays, origin_s, 0.0, up, down, step)
        surprise = misfit(wide, MIXTURE, start.rays, origin_s, step) + 0.5 * volume + _prior_surprise(candidate_s)
        if surprise < least:
            least, model_error_s, best_step = surprise, candidate_s, step
        elif surprise > least + 6.0:
            break
    wide = _widened(problem, start.rays, typical_s, model_error_s)
    stepped = take_step(medium, wide, MIXTURE, start, best_step, tolerance_km)
    if stepped.misfit < misfit(wide, MIXTURE, start.rays, origin_s, np.zeros(4)):
        start = stepped
    trial = descend(medium, wide, MIXTURE, start, tolerance_km)
    volume = linear_step(wide, MIXTURE, trial.rays, trial.hypocentre[ORIGIN], 0.0, up, down, np.zeros(4))
    return Verdict(trial, wide, model_error_s, trial.misfit + 0.5 * volume + _prior_surprise(model_error_s))


@kernel
def soundness(problem: Problem, trial: Trial) -> Floats:
    """For each pick, the probability that it is not a blunder."""
    sigmas_s = problem.sigmas_s
    shares, still = np.empty(len(sigmas_s)), np.zeros(4)
    for row in range(len(sigmas_s)):
        sound, blunder, _ = mixture(
            residual(problem, trial.rays, row, trial.hypocentre[ORIGIN], still), sigmas_s[row], problem.blunder_share
        )
        shares[row] = sound / (sound + blunder)
    return shares


@kernel
def is_clean(verdict: Verdict) -> bool:
    """Whether every pick fits within its stated uncertainty."""
    return verdict.model_error_s == 0.0 and bool(soundness(verdict.problem, verdict.trial).min() > 0.5)


@kernel
def _studentised(problem: Problem, trial: Trial) -> Floats:
    """For each pick, the share of the sum of squares that leaving it out would remove."""
    origin_s, step, gains = trial.hypocentre[ORIGIN], np.zeros(4), np.empty(len(trial.rays))
    depth = trial.hypocentre[DEPTH]
    linear_step(problem, SQUARED, trial.rays, origin_s, 0.0, problem.top_km - depth, problem.bottom_km - depth, step)
    inverse = inverse_normal(problem, SQUARED, trial.rays, origin_s)
    total = 2.0 * misfit(problem, SQUARED, trial.rays, origin_s, step) + 1e-12
    for row in range(len(gains)):
        slope = (trial.rays[row, BY_EAST], trial.rays[row, BY_NORTH], trial.rays[row, BY_DEPTH], 1.0)
        variance = problem.sigmas_s[row] ** 2
        for a in range(4):
            for b in range(4):
                variance -= slope[a] * inverse[a, b] * slope[b]
        gains[row] = residual(problem, trial.rays, row, origin_s, step) ** 2 / max(variance, 1e-12) / total
    return gains


@kernel
def unmask(medium: Medium, problem: Problem, start: Trial, verdict: Verdict) -> Verdict:
    """Among few picks a blunder can drag the fit onto itself, so try again without each of the likeliest culprits."""
    count = len(problem.paths)
    if count > _FEW_PICKS or count < 6 or is_clean(verdict):
        return verdict
    gains = _studentised(problem, start)
    for _ in range(count if count <= 10 else 3):
        suspect = gains.argmax()
        if count > 10 and gains[suspect] < 0.4:
            break
        gains[suspect] = -1.0
        sigmas = problem.sigmas_s.copy()
        sigmas[suspect] = math.inf
        without = descend(medium, with_sigmas(problem, sigmas), ABSOLUTE, start, COARSE_KM)
        other = judge(medium, problem, without, COARSE_KM)
        if other.surprise < verdict.surprise:
            verdict = other
    return verdict
