"""Telling outliers from an imperfect velocity model, by the evidence for each.

An inlier's error has the variance σ² + m² (a + b T/T̃)²: its stated uncertainty, and a model error m that grows with
the travel time T (T̃ is the event's median). The event's m, and which picks are outliers, are those that give the picks
the highest marginal likelihood, or evidence, in Laplace's approximation. Stated uncertainties stand unless the picks
clearly contradict them. `OutlierParameters` holds the thresholds.
"""

import math
from typing import NamedTuple

import numpy as np

from locator._jit import kernel
from locator.arrays import Floats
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
from locator.location._parameters import OutlierRules
from locator.traveltime._medium import BY_DEPTH, BY_EAST, BY_NORTH, TIME, Medium

# Larger model errors are not tried once the negative log evidence is this far above the best so far.
_HOPELESS_MARGIN = 6.0


class RobustFit(NamedTuple):
    """A solution under the mixture of inliers and outliers. The lower its negative log evidence, the better."""

    trial: Trial
    problem: Problem  # with its uncertainties widened by the model error
    model_error_s: float
    neg_log_evidence: float


@kernel
def _neg_log_prior(rules: OutlierRules, model_error_s: float) -> float:
    if model_error_s == 0.0:
        return 0.0
    return rules.model_error_penalty + math.log(1.0 + (model_error_s / rules.model_error_scale_s) ** 2)


@kernel
def _widened(problem: Problem, rules: OutlierRules, rays: Floats, typical_s: float, model_error_s: float) -> Problem:
    """The problem with a model error added to every pick's uncertainty."""
    sigmas = np.empty(len(rays))
    for row in range(len(rays)):
        growth = (rules.constant_share + rules.growing_share * max(rays[row, TIME], 0.0) / typical_s) ** 2
        sigmas[row] = math.sqrt(problem.sigmas_s[row] ** 2 + model_error_s**2 * growth)
    probability = rules.probability_with_model_error if model_error_s > 0.0 else problem.outlier_probability
    return with_sigmas(problem, sigmas, probability)


@kernel
def choose_model_error(
    medium: Medium, problem: Problem, rules: OutlierRules, start: Trial, tolerance_km: float
) -> RobustFit:
    """Choose the model error m that minimises -ln evidence = misfit + ½ ln det(JᵀWJ) - ln prior(m), and fit under it.

    `start` must be a solution that outliers have not pulled far.
    """
    typical_s = max(median(start.rays[:, TIME].copy()), 0.1)
    origin_s = start.hypocentre[ORIGIN]
    depth = start.hypocentre[DEPTH]
    up, down = problem.top_km - depth, problem.bottom_km - depth
    lowest = math.inf
    model_error_s = 0.0
    best_step = np.zeros(4)
    for candidate_s in rules.model_errors_s:
        widened = _widened(problem, rules, start.rays, typical_s, candidate_s)
        step = np.zeros(4)
        log_determinant = linear_step(widened, MIXTURE, start.rays, origin_s, 0.0, up, down, step)
        neg_log_evidence = (
            misfit(widened, MIXTURE, start.rays, origin_s, step)
            + 0.5 * log_determinant
            + _neg_log_prior(rules, candidate_s)
        )
        if neg_log_evidence < lowest:
            lowest = neg_log_evidence
            model_error_s = candidate_s
            best_step = step
        elif neg_log_evidence > lowest + _HOPELESS_MARGIN:
            break
    widened = _widened(problem, rules, start.rays, typical_s, model_error_s)
    stepped = take_step(medium, widened, MIXTURE, start, best_step, tolerance_km)
    if stepped.misfit < misfit(widened, MIXTURE, start.rays, origin_s, np.zeros(4)):
        start = stepped
    trial = descend(medium, widened, MIXTURE, start, tolerance_km)
    log_determinant = linear_step(widened, MIXTURE, trial.rays, trial.hypocentre[ORIGIN], 0.0, up, down, np.zeros(4))
    neg_log_evidence = trial.misfit + 0.5 * log_determinant + _neg_log_prior(rules, model_error_s)
    return RobustFit(trial, widened, model_error_s, neg_log_evidence)


@kernel
def inlier_probabilities(problem: Problem, trial: Trial) -> Floats:
    """For each pick, the probability that it is not an outlier."""
    sigmas_s = problem.sigmas_s
    probabilities = np.empty(len(sigmas_s))
    no_step = np.zeros(4)
    for row in range(len(sigmas_s)):
        residual_s = residual(problem, trial.rays, row, trial.hypocentre[ORIGIN], no_step)
        inlier, outlier, _ = mixture(problem, residual_s, sigmas_s[row])
        probabilities[row] = inlier / (inlier + outlier)
    return probabilities


@kernel
def fits_stated_uncertainties(fit: RobustFit) -> bool:
    """Whether every pick fits within its stated uncertainty."""
    return fit.model_error_s == 0.0 and bool(inlier_probabilities(fit.problem, fit.trial).min() > 0.5)


@kernel
def _studentised(problem: Problem, trial: Trial) -> Floats:
    """For each pick, the share of the sum of squares that leaving it out would remove."""
    origin_s = trial.hypocentre[ORIGIN]
    step = np.zeros(4)
    gains = np.empty(len(trial.rays))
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
def refit_without_suspects(
    medium: Medium, problem: Problem, rules: OutlierRules, start: Trial, fit: RobustFit
) -> RobustFit:
    """Among few picks an outlier can drag the fit onto itself, so fit again without each of the likeliest suspects."""
    count = len(problem.paths)
    if not rules.min_picks_to_refit <= count <= rules.max_picks_to_refit or fits_stated_uncertainties(fit):
        return fit
    try_all = count <= rules.max_picks_to_refit_all
    gains = _studentised(problem, start)
    for _ in range(count if try_all else rules.max_suspects):
        suspect = gains.argmax()
        if not try_all and gains[suspect] < rules.min_suspect_share:
            break
        gains[suspect] = -1.0
        sigmas = problem.sigmas_s.copy()
        sigmas[suspect] = math.inf
        without = descend(medium, with_sigmas(problem, sigmas, problem.outlier_probability), ABSOLUTE, start, COARSE_KM)
        other = choose_model_error(medium, problem, rules, without, COARSE_KM)
        if other.neg_log_evidence < fit.neg_log_evidence:
            fit = other
    return fit
