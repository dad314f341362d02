"""The minimum 1D model: a family of inversions from several starts and dampings, and the best of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.linalg import block_diag

from locator._jit import Floats, Integers, spread
from locator.inversion._layers import Fit, Linear, Setup, begin, fit_at, invert, linearise, plausible, precision
from locator.inversion._table import Mask, Table, locations, tabulate
from locator.location import Location
from locator.location._misfit import ORIGIN
from locator.relocation import Hypocentres, PickTable
from locator.relocation._data import as_table
from locator.traveltime import LayeredModel, P, S, Station
from locator.traveltime._models import mean_layers
from locator.traveltime._times import DEFAULT_VP_VS, delay_table

DEFAULT_DAMPINGS = (3.0, 10.0, 30.0, 100.0, 300.0)
_PERTURBATION = 0.08
_MOST_SWEPT_PICKS = 30_000
_AS_GOOD = 0.003  # the share by which an RMS may exceed the least, besides what chance would give

# A layer is resolved if this many rays cross it, and neither its error nor the family's spread is above these shares.
_LEAST_RAYS, _MOST_ERROR, _MOST_SPREAD = 10, 0.03, _PERTURBATION / 2

# Told the share of the work done, what has just been done, and the RMS by iteration of each inversion so far.
Report = Callable[[float, str, Sequence[Sequence[float]]], None]


@dataclass(frozen=True)
class Member:
    """One inversion of the family."""

    start_index: int
    damping: float
    model: LayeredModel
    rms_s: tuple[float, ...]  # at the start, and after each iteration


@dataclass(frozen=True, kw_only=True)
class MinimumModel:
    """Arrays by layer are [wave, layer], and those by station [station, wave]."""

    model: LayeredModel
    delays_s: Floats
    delay_errors_s: Floats
    pick_counts: Integers  # by station, of sound picks
    locations: list[Location | str]  # for each event, or why it has none
    damping: float
    rms_s: tuple[float, ...]  # at the start, and after each iteration
    ray_counts: Integers
    resolution: Floats
    errors_km_s: Floats
    spread_km_s: Floats  # the standard deviation of the least damped members
    resolved: Mask
    starts: list[LayeredModel]
    family: list[Member]


def pose_layers(
    model: LayeredModel,
    stations: Sequence[Station],
    table: Table,
    *,
    tops_km: Sequence[float] | None = None,
    low_velocity_layers: bool | None = None,
    station_terms: bool = True,
    flat: bool = False,
    vp_vs: float = DEFAULT_VP_VS,
    min_depth_km: float | None = None,
) -> tuple[Setup, Floats]:
    """The problem, and the unknowns that it starts from."""
    tops, log_slowness = mean_layers(model, tops_km, vp_vs)
    if low_velocity_layers is None:
        low_velocity_layers = bool((np.diff(log_slowness.reshape(2, -1)) > 1e-6).any())
    top_km = -max(each.elevation_m for each in stations) / 1000 if min_depth_km is None else float(min_depth_km)
    setup = Setup(table, stations, tops, top_km, flat, low_velocity_layers, station_terms)
    return setup, np.r_[_allowed(setup, log_slowness), delay_table(stations)]


def _allowed(setup: Setup, log_slowness: Floats) -> Floats:
    by_wave = log_slowness.reshape(2, -1)
    return plausible((by_wave if setup.low_velocity_layers else np.minimum.accumulate(by_wave, axis=1)).ravel())


def minimum_model(
    model: LayeredModel,
    stations: Sequence[Station],
    start: Hypocentres,
    picks: PickTable,
    *,
    tops_km: Sequence[float] | None = None,
    dampings: Sequence[float] = DEFAULT_DAMPINGS,
    starts: int = 7,
    low_velocity_layers: bool | None = None,
    station_terms: bool = True,
    reference_index: int | None = None,
    flat: bool = False,
    vp_vs: float = DEFAULT_VP_VS,
    min_depth_km: float | None = None,
    progress: Report | None = None,
) -> MinimumModel:
    """Invert for the layers' Vp and Vs, station terms and hypocentres, from each start with each damping.

    The picks are in the order of their events. A damping d expects each Vp within 1/d of its start. Low-velocity
    layers are by default allowed only if `model` has one. The P terms have a zero mean, or are zero at the station of
    `reference_index`. Without `station_terms`, the stations keep their own delays.
    """
    if starts < 1 or not len(dampings) or min(dampings) <= 0:
        raise ValueError("there must be at least one start and one damping, and dampings must be above zero")
    report, table = progress or (lambda share, message, curves: None), tabulate(start, picks, len(stations))
    if reference_index is not None and not (table.path == 2 * reference_index).any():
        raise ValueError("the reference station has no P pick")
    setup, prior = pose_layers(
        model,
        stations,
        table,
        tops_km=tops_km,
        low_velocity_layers=low_velocity_layers,
        station_terms=station_terms,
        flat=flat,
        vp_vs=vp_vs,
        min_depth_km=min_depth_km,
    )
    runs, first = list(product(range(starts), sorted(set(dampings)))), begin(setup, prior, as_table(start))
    priors = [np.r_[each, prior[setup.size :]] for each in _perturbed(setup, prior[: setup.size], starts)]
    fits, damping, best = _sweep(setup, priors, runs, first, report) if len(runs) > 1 else ([], runs[0][1], first)
    sampled = _ray_counts(setup, best, linearise(setup, best)).ravel() >= _LEAST_RAYS
    prior[: setup.size] = np.where(sampled, best.unknowns[: setup.size], prior[: setup.size])
    curves = [each.rms_s for each in fits]
    report(0.9, f"Inverting all events at damping {damping:g}", curves)
    fit = invert(setup, prior, damping, best, lambda rms_s: report(0.95, "", [*curves, rms_s]))
    family = [
        Member(*run, _model(setup, each.unknowns), each.rms_s) for run, each in zip(runs, fits or [fit], strict=True)
    ]
    loosest = [each.model for each in family if each.damping == runs[0][1]]
    spread_km_s = np.std([(each.vp_km_s, each.vs_km_s or ()) for each in loosest], axis=0)
    counts = np.bincount(table.path[fit.noise.soundness(fit.residual_s) > 0.5], minlength=2 * len(stations))
    rays, resolution, errors, delay_errors_s = _appraise(setup, fit, damping, _gauge(counts, reference_index))
    speeds = np.exp(-fit.unknowns[: setup.size]).reshape(2, -1)
    fit = _gauged(setup, fit, _gauge(counts, reference_index)) if station_terms else fit
    return MinimumModel(
        model=_model(setup, fit.unknowns),
        delays_s=fit.unknowns[setup.size :].reshape(-1, 2),
        delay_errors_s=delay_errors_s,
        pick_counts=counts.reshape(-1, 2),
        locations=locations(fit.medium, table, start, fit.hypocentres, fit.rays, fit.noise.sigma_s, setup.top_km),
        damping=damping,
        rms_s=(first.noise.rms_s(first.residual_s), *fit.rms_s[1:]),
        ray_counts=rays,
        resolution=resolution,
        errors_km_s=errors * speeds,
        spread_km_s=spread_km_s,
        resolved=(rays >= _LEAST_RAYS)
        & (resolution > 0.5)
        & (errors <= _MOST_ERROR)
        & (spread_km_s <= _MOST_SPREAD * speeds),
        starts=[_model(setup, each) for each in priors],
        family=family,
    )


def _model(setup: Setup, unknowns: Floats) -> LayeredModel:
    vp, vs = np.exp(-unknowns[: setup.size]).round(5).reshape(2, -1).tolist()
    return LayeredModel(tuple(setup.tops_km.tolist()), tuple(vp), tuple(vs))


def _perturbed(setup: Setup, log_slowness: Floats, count: int) -> list[Floats]:
    """The model, and pairs on either side of it: slower and faster throughout, then with layers changed at random."""
    drawn = np.random.default_rng(0).uniform(-1, 1, (count, 2, len(setup.tops_km)))
    ways = [np.ones(setup.size), *(np.r_[p, p + s / 3] for p, s in drawn)]
    changes = [0 * ways[0], *(sign * _PERTURBATION * way for way in ways for sign in (1, -1))]
    return [_allowed(setup, log_slowness + each) for each in changes[:count]]


def _sweep(
    setup: Setup, priors: list[Floats], runs: list[tuple[int, float]], first: Fit, report: Report
) -> tuple[list[Fit], float, Fit]:
    """Every run, on a share of the events if they are very many; the damping chosen; and the fit to go on from.

    Layers, terms and depths trade off, so that models far apart may fit alike, and which fits best is left to chance.
    The fit to go on from is therefore the mean of all that are as good as the best, and the damping their strongest.
    """
    table = setup.table
    events = np.arange(0, table.event_count, -(-len(table.event) // _MOST_SWEPT_PICKS))
    part, fits = replace(setup, table=table.only(events)), []
    begun = list(spread(lambda each: begin(part, each, first.hypocentres[events]), priors))
    for run, fit in zip(
        runs, spread(lambda run: invert(part, priors[run[0]], run[1], begun[run[0]]), runs), strict=True
    ):
        fits.append(fit)
        done = f"Start {run[0] + 1} at damping {run[1]:g}: RMS {fit.rms_s[-1]:.4f} s"
        report(0.9 * len(fits) / len(runs), done, [each.rms_s for each in fits])
    misfits = np.array([fit.noise.misfits(fit.residual_s).sum() for fit in fits])
    good = np.flatnonzero(misfits <= misfits.min() + setup.size / 2 + _AS_GOOD * len(part.table.event))
    hypocentres = first.hypocentres.copy()
    hypocentres[events] = fits[misfits.argmin()].hypocentres
    mean = np.mean([fits[index].unknowns for index in good], axis=0)
    return fits, max(runs[index][1] for index in good), begin(setup, mean, hypocentres)


def _gauge(pick_counts: Integers, reference_index: int | None) -> Floats:
    """Weights by path of the sum of terms that is to be zero."""
    weights = np.zeros(len(pick_counts))
    weights[np.flatnonzero(pick_counts[::2]) * 2 if reference_index is None else 2 * reference_index] = 1
    return weights / max(weights.sum(), 1)


def _gauged(setup: Setup, fit: Fit, gauge: Floats) -> Fit:
    """A time taken from every term and added to every origin changes no residual."""
    unknowns, hypocentres = fit.unknowns.copy(), fit.hypocentres.copy()
    shift_s = float(gauge @ unknowns[setup.size :])
    unknowns[setup.size :] -= shift_s
    hypocentres[:, ORIGIN] += shift_s
    return replace(fit_at(setup, unknowns, hypocentres, fit.noise), rms_s=fit.rms_s)


def _appraise(setup: Setup, fit: Fit, damping: float, gauge: Floats) -> tuple[Integers, Floats, Floats, Floats]:
    """By layer: rays, the diagonal of the resolution R = (N + C⁻¹)⁻¹N, and relative errors. Then the terms' errors."""
    linear = linearise(setup, fit)
    covariance = np.linalg.inv(linear.normal + precision(setup, damping, fit.term_spread_s))
    gauging = block_diag(np.eye(setup.size), np.eye(len(gauge)) - gauge)
    errors = np.sqrt(np.maximum(np.einsum("ij,ij->i", gauging @ covariance, gauging), 0))
    rays = _ray_counts(setup, fit, linear)
    resolution = np.einsum("ij,ji->i", covariance, linear.normal)[: setup.size].clip(0, 1).reshape(2, -1)
    return rays, resolution, errors[: setup.size].reshape(2, -1), errors[setup.size :].reshape(-1, 2)


def _ray_counts(setup: Setup, fit: Fit, linear: Linear) -> Integers:
    sound = fit.noise.soundness(fit.residual_s) > 0.5
    return np.array([(linear.seconds[sound & (setup.table.wave == wave)] > 1e-4).sum(0) for wave in (P, S)])
