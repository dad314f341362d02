"""Double-difference relocation with a prior on the hypocentres (Tarantola and Valette, 1982).

It minimises the weighted squares of the double differences plus Σ |x - x₀|² / σ², where x₀ is each event's start. The
data's noise and the prior's σ are estimated as it goes, so there is no damping to choose.

A cluster's centroid is free during the iterations, and the whole cluster is moved back onto it at the end. If the
centroid were held throughout, the least constrained events would be pushed away to balance the shift of all the others.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from locator.arrays import Floats, Integers
from locator.messages import Message
from locator.relocation._data import DifferentialTimes, Hypocentres, as_table, check_indices, points_km
from locator.relocation._pairing import find_clusters
from locator.relocation._system import (
    Float32s,
    Links,
    Rays,
    accumulate,
    arrange,
    moved,
    residuals_s,
    shifts,
    solve,
    trace_all,
)
from locator.relocation._weights import MAD_TO_SIGMA, IterationSet, adaptive_weights, estimate_noise, scheduled_weights
from locator.traveltime import TravelTimes

_MIN_ITERATIONS = 8
_MAX_ITERATIONS = 14
_FIRST_PRIOR_KM = 2.0
_MAX_PRIOR_KM = 10.0
_TIME_PRIOR_S = 5.0
_PRIOR_SPREADS = 4.0  # the prior's standard deviation, over that of the shifts
_PRIOR_FREEDOM = 4.0  # of Student's t, so that a badly placed start does not hold its event back
_CONVERGED_STEP = 0.1  # the iterations end when the median step is less than this, in standard deviations


@dataclass(frozen=True)
class Iteration:
    """The figures of one iteration. Residuals are those before its step. A kind of data that is absent has None."""

    catalogue_rms_s: float | None
    """The weighted RMS residual of the catalogue times, in s."""
    correlation_rms_s: float | None
    """The weighted RMS residual of the correlation times, in s."""
    catalogue_share: float | None
    """The share of the catalogue times that still have weight, from 0 to 1."""
    correlation_share: float | None
    """The share of the correlation times that still have weight, from 0 to 1."""
    median_step_km: float
    """The median distance that the linked events moved, in km."""


@dataclass(frozen=True, kw_only=True)
class Relocation:
    """The result of `relocate`. Each array has a row for each event."""

    hypocentres: Hypocentres
    """The relocated hypocentres."""
    cluster: Integers
    """The event's cluster, from 1 for the largest. An event of cluster 0 is linked to no other, and has not moved."""
    shift_km: Floats
    """The shift from its start: east, north and down, in km."""
    covariance_km2: Floats
    """Its 3 x 3 covariance over east, north and down, in km². This is relative to its neighbours, not absolute."""
    time_error_s: Floats
    """The standard deviation of its origin time relative to its neighbours', in s."""
    counts: Integers
    """How many of its differential times have weight: catalogue P, catalogue S, correlation P and correlation S."""
    rms_s: Floats
    """The weighted RMS residual of its catalogue times and of its correlation times, in s. NaN where it has none."""
    prior_km: tuple[float, float] | None
    """The horizontal and vertical standard deviations of the prior, in km. None with a schedule."""
    iterations: tuple[Iteration, ...]
    """The figures of each iteration."""


@dataclass(frozen=True)
class _State:
    table: Floats
    residuals: list[Float32s]
    separations_km: list[Floats]


def relocate(
    times: TravelTimes,
    start: Hypocentres,
    catalogue: DifferentialTimes,
    correlation: DifferentialTimes | None = None,
    *,
    min_links: int = 1,
    schedule: Sequence[IterationSet] | None = None,
    prior_km: tuple[float, float] | None = None,
    min_depth_km: float | None = None,
    progress: Callable[[float, Iteration], None] | None = None,
) -> Relocation:
    """Relocate by double differences (Waldhauser and Ellsworth, 2000): minimise Σ w (d - (Ti - Tj))² + Σ |x - x₀|²/σ².

    d is a differential time of the events i and j, T a predicted time including the change of origin time, and x₀ an
    event's start. Every cluster that is joined by pairs of at least `min_links` times is relocated.

    Without a `schedule`, the weights w and the prior's σ come from the data, and each cluster keeps its centroid. With
    one, hypoDD's weighting and damping are followed. `prior_km` fixes the horizontal and vertical σ, in km. Events stay
    below `min_depth_km`, by default the highest station. `progress` is called after each iteration, with the share of
    the work that is done.
    """
    start_table = as_table(start)
    kinds = [catalogue, correlation or DifferentialTimes.none()]
    for kind in kinds:
        _check(kind, len(start_table), len(times.stations))
    cluster = find_clusters(len(start_table), kinds[0], kinds[1], min_links)
    inside = [
        (cluster[kind.first_index] == cluster[kind.second_index]) & (cluster[kind.first_index] > 0) for kind in kinds
    ]
    rays, links = arrange(
        [kind if rows.all() else kind[rows] for kind, rows in zip(kinds, inside, strict=True)],
        len(start_table),
        2 * len(times.stations),
    )
    top_km = times._top_km if min_depth_km is None else float(min_depth_km)
    inversion = _Inversion(times, start_table, cluster, rays, links, top_km, prior_km)
    steps: list[IterationSet | None] = (
        [row for row in schedule for _ in range(row.iterations)] if schedule else [None] * _MAX_ITERATIONS
    )
    history = []
    for number, step in enumerate(steps if cluster.any() else (), 1):
        history.append(inversion.iterate(number, step))
        if progress:
            progress(number / len(steps), history[-1])
        if not step and number >= _MIN_ITERATIONS and inversion.converged:
            break
    if history and not schedule:
        inversion.recentre()
    return inversion.result(start, tuple(history), scheduled=bool(schedule))


def _check(times: DifferentialTimes, event_count: int, station_count: int) -> None:
    for ends in (times.first_index, times.second_index):
        check_indices(ends, event_count, "events")
    check_indices(times.station_index, station_count, "stations")
    check_indices(times.wave, 2, "waves")
    sigmas_s = np.minimum(times.first_uncertainty_s, times.second_uncertainty_s)
    has_usable_values = np.isfinite(times.time_s).all() and (sigmas_s > 0).all()
    if not has_usable_values or (times.first_index == times.second_index).any():
        raise ValueError(
            Message("each differential time needs two different events, a finite value and uncertainties above zero")
        )


class _Inversion:
    def __init__(
        self,
        times: TravelTimes,
        start_table: Floats,
        cluster: Integers,
        rays: Rays,
        links: list[Links],
        top_km: float,
        prior_km: tuple[float, float] | None,
    ) -> None:
        self.medium = tuple(times._medium)
        self.start_table = start_table
        self.cluster = cluster
        self.rays = rays
        self.links = links
        self.top_km = top_km
        self.fixed_prior = prior_km is not None
        self.prior_km = prior_km or (_FIRST_PRIOR_KM, _FIRST_PRIOR_KM)
        self.state = self._trace(moved(self.medium, start_table, np.zeros(start_table.shape), top_km))
        self.weights = [np.zeros(len(kind.time_s), np.float32) for kind in links]
        self.covariance = np.zeros((len(start_table), 4, 4))
        self.converged = False

    def _trace(self, table: Floats) -> _State:
        trace_all(self.medium, table, self.rays)
        points = points_km(table)
        separations_km = [
            np.linalg.norm(points[links.pairs[:, 0]] - points[links.pairs[:, 1]], axis=1) for links in self.links
        ]
        return _State(table, [residuals_s(links, self.rays) for links in self.links], separations_km)

    def iterate(self, number: int, scheduled: IterationSet | None) -> Iteration:
        """Gauss-Newton step: (GᵀWG + C⁻¹ + D) δ = GᵀW r - C⁻¹ (x - x₀), with the prior C and the damping D.

        It reweights, linearises, solves, and moves the events.
        """
        before = self.state
        shift = shifts(self.start_table, self.state.table)
        self.weights = [self._weights_of(kind, number, scheduled) for kind in (0, 1)]
        diagonal = np.zeros((len(shift), 4, 4))
        right = np.zeros(shift.shape)
        couplings = [
            (links.pairs, accumulate(links, self.rays, weights, residuals, diagonal, right))
            for links, weights, residuals in zip(self.links, self.weights, before.residuals, strict=True)
        ]
        data_precision = np.einsum("nii->ni", diagonal)
        axes = np.arange(4)
        if scheduled:
            precision = self._scheduled_prior(data_precision)
            damping = data_precision * scheduled.damping**2 / max(sum(map(np.count_nonzero, self.weights)), 1)
        else:
            precision = self._prior(shift)
            damping = 1e-6 * data_precision
        diagonal[:, axes, axes] += precision
        right -= precision * shift
        self.covariance[:] = np.linalg.inv(diagonal)
        diagonal[:, axes, axes] += damping
        at_top = (before.table[:, 2] <= self.top_km) & (right[:, 2] < 0)  # pushed upward, so held at the top
        diagonal[at_top, 2, 2] *= 1e6

        step = self._advance(solve(diagonal, couplings, right), precision, shift)
        linked = self.cluster > 0
        errors_km = np.sqrt(np.einsum("nii->ni", self.covariance)[linked, :3])
        self.converged = bool(np.median(np.abs(step[linked, :3]) / errors_km) < _CONVERGED_STEP)
        if not scheduled and not self.fixed_prior:
            self._estimate_prior(shifts(self.start_table, self.state.table)[linked])
        rms_s = [_rms(weights, residuals) for weights, residuals in zip(self.weights, before.residuals, strict=True)]
        kept = [int(np.count_nonzero(weights)) / len(weights) if len(weights) else None for weights in self.weights]
        median_step_km = float(np.median(np.linalg.norm(step[linked, :3], axis=1)))
        return Iteration(rms_s[0], rms_s[1], kept[0], kept[1], median_step_km)

    def _weights_of(self, kind: int, number: int, scheduled: IterationSet | None) -> Float32s:
        links = self.links[kind]
        residuals = self.state.residuals[kind]
        separations_km = self.state.separations_km[kind]
        if scheduled or not len(residuals):
            return scheduled_weights(
                links, self.rays, residuals, separations_km, scheduled or IterationSet(iterations=1), kind == 1
            )
        # Each event's four unknowns absorb part of the residuals, which therefore understate the noise.
        inflation = 1 / max(1 - 4 * np.count_nonzero(self.cluster) / len(self.rays.paths), 0.4) if number > 1 else 1.0
        noise = estimate_noise(links, residuals, separations_km, inflation)
        cutoff = 6.0 * max(1.0, 2.0 ** (5 - number))  # in standard deviations: it halves until the fifth iteration
        return adaptive_weights(links, len(self.rays.paths), residuals, separations_km, noise, cutoff)

    def _prior(self, shift: Floats) -> Floats:
        """Each event's prior precisions. They fall as the event moves away from its start, as under Student's t."""
        sigmas = np.array([self.prior_km[0], *self.prior_km, _TIME_PRIOR_S])
        start_weight = np.minimum(
            (_PRIOR_FREEDOM + 3) / (_PRIOR_FREEDOM + ((shift[:, :3] / sigmas[:3]) ** 2).sum(axis=1)), 1.0
        )
        return np.asarray(start_weight[:, None] / sigmas**2)

    def _scheduled_prior(self, data_precision: Floats) -> Floats:
        """A schedule's weights have no unit, so the prior only keeps an event without data from running away."""
        return np.full(data_precision.shape, 1e-7 * max(float(np.median(data_precision[self.cluster > 0, 0])), 1e-6))

    def _estimate_prior(self, shift: Floats) -> None:
        """Set the prior to several times the spread of the shifts. The starts came from these picks, and add little."""
        spread = _PRIOR_SPREADS * MAD_TO_SIGMA * np.median(np.abs(shift[:, :3]), axis=0)
        errors = _PRIOR_SPREADS * np.sqrt(
            np.median(np.einsum("nii->ni", self.covariance)[self.cluster > 0, :3], axis=0)
        )
        east, north, down = np.clip(np.maximum(spread, errors), 1e-3, _MAX_PRIOR_KM).tolist()
        self.prior_km = math.hypot(east, north) / math.sqrt(2), down

    def _advance(self, step: Floats, precision: Floats, shift: Floats) -> Floats:
        """Take as much of the step as lowers the objective. No event goes further than the linearisation holds."""
        before = self.state
        reach_km = 3 * max(*self.prior_km, _FIRST_PRIOR_KM)
        step = step * np.minimum(1, reach_km / np.maximum(np.linalg.norm(step[:, :3], axis=1), 1e-12))[:, None]
        old = self._objective(before, precision, shift)
        for share in (1.0, 0.5, 0.25, 0.1, 0.0):
            self.state = self._trace(moved(self.medium, before.table, share * step, self.top_km))
            if self._objective(self.state, precision, shifts(self.start_table, self.state.table)) <= old:
                break
        return share * step

    def _objective(self, state: _State, precision: Floats, shift: Floats) -> float:
        data = sum(
            np.sum(weights * residuals**2, dtype=float)
            for weights, residuals in zip(self.weights, state.residuals, strict=True)
        )
        return float(data + np.sum(precision * shift**2))

    def recentre(self) -> None:
        """Subtract each cluster's mean shift, weighted by the trust in each start. The residuals are not updated."""
        shift = shifts(self.start_table, self.state.table)
        start_weight = self._prior(shift)[:, 0]
        sums = np.column_stack([np.bincount(self.cluster, start_weight * component) for component in shift.T])
        drift = sums[self.cluster] / np.bincount(self.cluster, start_weight)[self.cluster, None]
        self.state = replace(self.state, table=moved(self.medium, self.state.table, -drift, self.top_km))

    def result(self, start: Hypocentres, history: tuple[Iteration, ...], scheduled: bool) -> Relocation:
        count = len(self.start_table)
        table = np.where((self.cluster > 0)[:, None], self.state.table, self.start_table)
        covariance = self.covariance
        counts = np.zeros((count, 4), np.int64)
        sums = np.zeros((2, 2, count))
        for kind, (links, weights, residuals) in enumerate(
            zip(self.links, self.weights, self.state.residuals, strict=True)
        ):
            for end in (links.first, links.second):
                events = self.rays.events[end]
                used = weights > 0
                counts[:, 2 * kind : 2 * kind + 2] += np.bincount(
                    (2 * events + (self.rays.paths[end] & 1))[used], minlength=2 * count
                ).reshape(-1, 2)
                sums[kind] += np.bincount(events, weights * residuals**2, count), np.bincount(events, weights, count)
        if scheduled and history:  # its weights count each pick many times, so the errors use adaptive weights
            self.weights = [self._weights_of(kind, _MAX_ITERATIONS, None) * (self.weights[kind] > 0) for kind in (0, 1)]
            diagonal = np.tile(np.diag([1e-2, 1e-2, 1e-2, _TIME_PRIOR_S**-2]), (count, 1, 1))
            for links, weights, residuals in zip(self.links, self.weights, self.state.residuals, strict=True):
                accumulate(links, self.rays, weights, residuals, diagonal, np.zeros((count, 4)))
            covariance = np.linalg.inv(diagonal)
        return Relocation(
            hypocentres=Hypocentres(table[:, 0], table[:, 1], table[:, 2], start.time_s + table[:, 3]),
            cluster=self.cluster,
            shift_km=shifts(self.start_table, table)[:, :3],
            covariance_km2=covariance[:, :3, :3],
            time_error_s=np.sqrt(covariance[:, 3, 3]),
            counts=counts,
            rms_s=np.sqrt(np.divide(sums[:, 0], sums[:, 1], out=np.full((2, count), np.nan), where=sums[:, 1] > 0)).T,
            prior_km=None if scheduled else self.prior_km,
            iterations=history,
        )


def _rms(weights: Float32s, residuals: Float32s) -> float | None:
    total = np.sum(weights, dtype=float)
    return math.sqrt(np.sum(weights * residuals**2, dtype=float) / total) if total else None
