"""How much each differential time counts: as the data themselves suggest, or as a hypoDD schedule says."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from locator._jit import Floats, kernel
from locator.relocation._data import UNIT_WEIGHT_S
from locator.relocation._system import Links, Rays, Singles

MAD_TO_SIGMA = 1 / 0.67449
_SAMPLE, _BINS = 60_000, 8

# Distant pairs also misfit because their events are still misplaced. Were it all taken for noise, they would stay so.
_GROWTH_SHARE = 0.6


@dataclass(frozen=True, kw_only=True)
class IterationSet:
    """A row of a hypoDD schedule. Weights multiply residuals, and 0 leaves those data out.

    A residual cut-off below 1 is in seconds, and from 1 up in robust standard deviations. None switches a cut-off off.
    """

    iterations: int
    correlation_weights: tuple[float, float] = (1.0, 0.5)  # P and S
    correlation_residual_cutoff: float | None = None
    correlation_separation_km: float | None = None
    catalogue_weights: tuple[float, float] = (1.0, 0.5)
    catalogue_residual_cutoff: float | None = None
    catalogue_separation_km: float | None = None
    damping: float = 0.0  # on hypoDD's scale: the columns have unit RMS


class Noise(NamedTuple):
    """A time has the variance (scale × its uncertainty)² + (growth × the pair's separation)²."""

    scale: float
    growth_s_km: float


def estimate_noise(links: Links, residuals: Singles, separations_km: Floats, inflation: float) -> Noise:
    """Fit the noise to the residuals' robust variance, in bins of separation.

    Growth is the structure that the model lacks: the further apart two events are, the less of it their rays share.
    """
    rows = np.arange(0, len(residuals), len(residuals) // _SAMPLE + 1)
    apart_km = separations_km[np.searchsorted(links.starts, rows, "right") - 1]
    stated = np.hypot(links.first_sigma_s[rows], links.second_sigma_s[rows]).astype(float)
    bins = np.array_split(np.argsort(apart_km / stated), min(_BINS, len(rows) // 50 + 1))
    variances = np.array(
        [(MAD_TO_SIGMA * np.median(np.abs(residuals[rows[each]] / stated[each]))) ** 2 + 1e-8 for each in bins]
    )
    terms = np.array([(1.0, np.median(apart_km[each] / stated[each]) ** 2) for each in bins])
    scale_squared, growth_squared = (
        nnls(terms / variances[:, None], np.ones(len(bins)))[0] if len(bins) > 2 else (variances.mean(), 0.0)
    )
    scale = math.sqrt(inflation * max(scale_squared, 0.25 * variances.min()))
    return Noise(scale, _GROWTH_SHARE * math.sqrt(inflation * growth_squared))


@kernel
def adaptive_weights(
    links: Links, ray_count: int, residuals: Singles, separations_km: Floats, noise: Noise, cutoff: float
) -> Singles:
    """Weights under which each reading counts once, however many pairs it is in.

    For readings of weight w that share an unknown path term, Σ wi wj (ri - rj)² / Σ w over all their pairs is exactly
    their weighted scatter about that term. Here Σ w runs over each reading's own neighbours, and a distant one counts
    only as far as it shares the term. Outliers then lose weight by a Cauchy law, and all of it at `cutoff` deviations.
    """
    totals, own, weights = np.zeros(ray_count), np.zeros(ray_count), np.empty(len(residuals), np.float32)
    for sweep in range(2):
        for pair in range(len(links.pairs)):
            structure = (noise.growth_s_km * separations_km[pair]) ** 2
            for row in range(links.starts[pair], links.starts[pair + 1]):
                a, b = links.first[row], links.second[row]
                va, vb = (noise.scale * links.first_sigma_s[row]) ** 2, (noise.scale * links.second_sigma_s[row]) ** 2
                kinship = ((va + vb) / (va + vb + 0.5 * structure)) ** 2  # falls fast: far pairs all err together
                if sweep == 0:
                    totals[a], totals[b] = totals[a] + kinship / vb, totals[b] + kinship / va
                    own[a], own[b] = max(own[a], 1.0 / va), max(own[b], 1.0 / vb)
                    continue
                squared = residuals[row] ** 2 / (va + vb + structure)
                trust = max(1.0 - (squared / cutoff**2) ** 2, 0.0) ** 2 / (1.0 + squared / 12.0)
                weights[row] = trust * kinship / (va * vb * math.sqrt((totals[a] + own[a]) * (totals[b] + own[b])))
    return weights


def scheduled_weights(
    links: Links, rays: Rays, residuals: Singles, separations_km: Floats, step: IterationSet, correlated: bool
) -> Singles:
    """hypoDD's weights, squared."""
    by_wave, cutoff, limit_km = (
        (step.correlation_weights, step.correlation_residual_cutoff, step.correlation_separation_km)
        if correlated
        else (step.catalogue_weights, step.catalogue_residual_cutoff, step.catalogue_separation_km)
    )
    weights = (
        UNIT_WEIGHT_S
        / 2
        * (1 / links.first_sigma_s + 1 / links.second_sigma_s)
        * np.array(by_wave, np.float32)[rays.paths[links.first] & 1]
    )
    if limit_km:
        power = 5 if correlated else 3
        weights *= np.repeat((1 - np.minimum(separations_km / limit_km, 1) ** power) ** power, np.diff(links.starts))
    if cutoff and len(residuals):
        spread_s = MAD_TO_SIGMA * np.median(np.abs(residuals - np.median(residuals)))
        share = np.minimum(np.abs(residuals) / max(cutoff * spread_s if cutoff >= 1 else cutoff, 1e-9), 1)
        taper = 1 - share * share * share
        weights *= taper * taper * taper
    return np.asarray(weights * weights, dtype=np.float32)
