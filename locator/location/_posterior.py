"""The posterior of a hypocentre, by adaptive importance sampling around its maxima."""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv, ndtri

from locator._geodesy import move, offset_km
from locator._jit import Fields, kernel
from locator.arrays import Floats
from locator.location._descent import Trial
from locator.location._misfit import DEPTH, LATITUDE, LONGITUDE, MIXTURE, ORIGIN, Problem, inverse_normal, misfit
from locator.traveltime._medium import Medium, confine, trace

CLOUD_SIZE = 200
_DRAWS = 256
_FREEDOM = 5.0  # the degrees of freedom of the proposal, a Student's t distribution


class Mode(NamedTuple):
    """A maximum, with its share of the probability."""

    trial: Trial
    share: float


@cache
def _standard_draws() -> Floats:
    """Evenly spread draws from Student's t in four dimensions. They are fixed, so results are repeatable."""
    steps = 1.1347241384 ** -np.arange(1.0, 6.0)  # the root of x⁶ = x + 1 gives a sequence of low discrepancy
    uniform = (0.5 + np.outer(np.arange(1, _DRAWS // 2 + 1), steps)) % 1
    draws = ndtri(uniform[:, :4]) / np.sqrt(gammaincinv(_FREEDOM / 2, uniform[:, 4:]) / (_FREEDOM / 2))
    return np.stack([draws, -draws], axis=1).reshape(-1, 4)


def sample(medium: Medium, problem: Problem, modes: Sequence[Mode]) -> tuple[Floats, Floats]:
    """Steps (east, north, down, time) from the first mode, and their weights, which sum to 1."""
    best = modes[0].trial
    parts = [(_step_to(best, mode.trial), _laplace_covariance(problem, mode.trial), mode.share) for mode in modes]
    steps, weights = _sample_once(medium, problem, best, parts)
    for _ in range(2):
        effective_draws = 1 / (weights @ weights)
        if effective_draws > 0.6 * _DRAWS:
            break
        mean = weights @ steps
        scatter = (steps - mean).T * weights @ (steps - mean)
        trust = min(1.0, 0.05 / float(weights @ weights))
        fitted = (mean, trust * scatter + max(1 - trust, 0.02) * parts[0][1], 1.5)
        steps, weights = _sample_once(medium, problem, best, [*parts, fitted])
    return steps, weights


def _step_to(start: Trial, end: Trial) -> Floats:
    return np.array([*offset_km(*start.hypocentre[:2], *end.hypocentre[:2]), *(end.hypocentre - start.hypocentre)[2:]])


def _laplace_covariance(problem: Problem, trial: Trial) -> Floats:
    """The linearised covariance, no wider in depth than the limits allow. A fixed depth gets a token variance."""
    covariance = inverse_normal(problem, MIXTURE, trial.rays, trial.hypocentre[ORIGIN])
    max_variance = (problem.bottom_km - problem.top_km) ** 2 / 4
    if max_variance:
        covariance -= np.outer(covariance[2], covariance[2]) / (covariance[2, 2] + max_variance)
    return (covariance + covariance.T) / 2 + np.diag([1e-10, 1e-10, 1e-10 if max_variance else 1e-24, 1e-12])


def _sample_once(
    medium: Medium, problem: Problem, best: Trial, parts: list[tuple[Floats, Floats, float]]
) -> tuple[Floats, Floats]:
    """Draw from a mixture of t distributions, each a (mean, covariance, mass). The weights are posterior / proposal."""
    shares = np.sqrt([share for _, _, share in parts])  # more even than the masses, so a minor mode is sampled
    edges = np.r_[0, 2 * np.round(np.cumsum(shares) / shares.sum() * _DRAWS / 2).astype(int)]
    roots = [np.linalg.cholesky(covariance) for _, covariance, _ in parts]
    spans = list(zip(parts, roots, edges[:-1], edges[1:], strict=True))
    steps = np.concatenate([mean + _standard_draws()[first:stop] @ root.T for (mean, _, _), root, first, stop in spans])
    proposal = np.zeros(_DRAWS)
    for (mean, _, _), root, first, stop in spans:
        squares = (((steps - mean) @ np.linalg.inv(root).T) ** 2).sum(axis=1)
        proposal += (stop - first) / root.diagonal().prod() * (1 + squares / _FREEDOM) ** (-(_FREEDOM + 4) / 2)
    if problem.top_km == problem.bottom_km:
        steps[:, 2] = 0
    log_weights = -_misfits(tuple(medium), tuple(problem), best.hypocentre, best.rays, steps) - np.log(proposal)
    weights = np.exp(log_weights - log_weights.max()) if np.isfinite(log_weights.max()) else np.ones(_DRAWS)
    return steps, weights / weights.sum()


@kernel
def _misfits(medium_fields: Fields, problem_fields: Fields, origin: Floats, near_rays: Floats, steps: Floats) -> Floats:
    medium = Medium(*medium_fields)
    problem = Problem(*problem_fields)
    values = np.full(len(steps), math.inf)
    rays = near_rays.copy()
    no_step = np.zeros(4)
    for index in range(len(steps)):
        latitude, longitude = move(origin[LATITUDE], origin[LONGITUDE], steps[index, 0], steps[index, 1])
        depth_km = origin[DEPTH] + steps[index, 2]
        allowed = confine(medium, latitude, longitude)
        within_model = abs(allowed[0] - latitude) + abs(allowed[1] - longitude) < 1e-9
        if problem.top_km <= depth_km <= problem.bottom_km and within_model:
            trace(medium, problem.paths, latitude, longitude, depth_km, rays)
            values[index] = misfit(problem, MIXTURE, rays, origin[ORIGIN] + steps[index, 3], no_step)
    return values


def resampled(steps: Floats, weights: Floats) -> Floats:
    """Turn weighted draws into draws of equal weight, by systematic resampling."""
    return steps[np.searchsorted(np.cumsum(weights), (np.arange(CLOUD_SIZE) + 0.5) / CLOUD_SIZE), :3]
