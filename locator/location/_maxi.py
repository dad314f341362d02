"""The maximum intersection method (Font and others, 2004; Theunissen and others, 2012), as Fuentes (2015) gives it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from locator._jit import Floats, Integers
from locator.location._blunders import judge
from locator.location._cells import Cells, crossings, search_box, tile
from locator.location._descent import COARSE_KM, descend, start_at
from locator.location._geiger import polish
from locator.location._misfit import ABSOLUTE, MIXTURE, Problem
from locator.location._results import Location, Picks, describe, measure, pose
from locator.traveltime import TravelTimes
from locator.traveltime._medium import TIME, Medium

_REFINEMENT = 4
_BEAM = 12

# Cells are not split further once a level would hold more than this. The nodes are then wider apart.
_MOST_CELLS, _MOST_REFINED_CELLS = 12_000, 2_000


@dataclass(frozen=True, kw_only=True)
class MaxiLocation:
    location: Location
    is_in: NDArray[np.bool_]  # for each pick: IN, or else OUT
    q_edt: float  # the share of all volumes, over all TERR, that hold the best SPRED node
    intersections: int  # their number
    v1_v3_distance_km: float  # between the barycentres
    v1_km: tuple[float, float, float]  # sides: east, north, down
    v2_km: tuple[float, float, float]
    v3_km: tuple[float, float, float]
    v4_km: tuple[float, float, float]


def locate_maxi(
    times: TravelTimes,
    picks: Picks,
    *,
    terr_s: Sequence[float] = (0.4, 0.5, 0.6, 0.7, 0.8),
    node_spacing_km: float | None = None,
    v2_margin: float = 0.25,
    min_depth_km: float | None = None,
    max_depth_km: float | None = None,
) -> MaxiLocation:
    """Locate by the most intersections of equal-differential-time volumes. Raises LocationError if there is none.

    `terr_s` are the volumes' half-thicknesses. Nodes are by default as far apart as P travels in the least of them, at
    5 km/s. V2 holds the nodes whose score is within `v2_margin` of the best.
    """
    (problem, reference_s), medium = pose(times, picks, min_depth_km, max_depth_km), times._medium
    tolerances_s = np.array(terr_s, dtype=float)
    if not len(tolerances_s) or not tolerances_s.min() > 0:
        raise ValueError("TERR needs at least one value, all above zero")
    spacing_km, (low, high) = node_spacing_km or 5 * float(tolerances_s.min()), search_box(medium, problem)

    v1, counts, scores = spred(medium, problem, low, high, spacing_km, tolerances_s, _MOST_CELLS)
    v2, v3 = (v1.centres[scores >= (1 - margin) * scores.max()] for margin in (v2_margin, 0))
    v3_middle, best = v3.mean(axis=0), np.flatnonzero(scores == scores.max())
    best_node = best[np.linalg.norm((v3 - v3_middle) * v1.km, axis=1).argmin()]
    widening = 2 * v1.half * (1, 1, 2)
    v4 = np.maximum(v2.min(axis=0) - widening, low), np.minimum(v2.max(axis=0) + widening, high)

    is_in = _classify(medium, problem, v1.centres[best_node], tolerances_s)
    clean = problem._replace(
        paths=problem.paths[is_in], times_s=problem.times_s[is_in], sigmas_s=problem.sigmas_s[is_in]
    )
    fine, _, fine_scores = spred(
        medium, clean, *v4, spacing_km / _REFINEMENT, tolerances_s / _REFINEMENT, _MOST_REFINED_CELLS
    )
    v5_middle = fine.centres[fine_scores == fine_scores.max()].mean(axis=0)

    def sides_km(nodes: Floats, padding: Floats) -> tuple[float, float, float]:
        north, east, down = ((np.ptp(nodes, axis=0) + padding) * v1.km).tolist()
        return east, north, down

    intersections = int(counts[best_node].sum())
    return MaxiLocation(
        location=_minimise(medium, problem, reference_s, is_in, v5_middle),
        is_in=is_in,
        q_edt=intersections / (len(tolerances_s) * math.comb(len(is_in), 2)),
        intersections=intersections,
        v1_v3_distance_km=float(np.linalg.norm((v1.centres.mean(axis=0) - v3_middle) * v1.km)),
        v1_km=sides_km(v1.centres, 2 * v1.half),
        v2_km=sides_km(v2, 2 * v1.half),
        v3_km=sides_km(v3, 2 * v1.half),
        v4_km=sides_km(np.array(v4), np.zeros(3)),
    )


def spred(
    medium: Medium,
    problem: Problem,
    low: Floats,
    high: Floats,
    spacing_km: float,
    tolerances_s: Floats,
    most_cells: int,
) -> tuple[Cells, Integers, Integers]:
    """The nodes that are PRED for some TERR, their intersections for each, and their summed scores.

    PRED are the nodes that most volumes hold. Instead of visiting every node, this drops each cell that too few volumes
    can touch to rival a node already found.
    """
    widest_km = float(((high - low) * tile(low, high, math.inf).km).max())
    levels = max(0, math.ceil(math.log2(max(widest_km / spacing_km / 10, 1))))
    roots = tile(low, high, spacing_km * 2**levels)
    root_bounds = crossings(medium, problem, roots, tolerances_s, levels > 0)

    cells, bounds = roots, root_bounds
    for level in range(levels):
        cells = cells.split(np.argsort(-bounds.sum(axis=1), kind="stable")[:_BEAM])
        bounds = crossings(medium, problem, cells, tolerances_s, level < levels - 1)
    rival = bounds.max(axis=0)

    cells, bounds = roots, root_bounds
    for level in range(levels):
        keep = np.flatnonzero((bounds >= np.minimum(rival, bounds.max(axis=0))).any(axis=1))
        if 8 * len(keep) > most_cells:
            cells = Cells(cells.centres[keep], cells.half)
            bounds = crossings(medium, problem, cells, tolerances_s, False)
            break
        cells = cells.split(keep)
        bounds = crossings(medium, problem, cells, tolerances_s, level < levels - 1)
    pred = bounds == bounds.max(axis=0)
    some = pred.any(axis=1)
    return Cells(cells.centres[some], cells.half), bounds[some], (bounds * pred).sum(axis=1)[some]


def _classify(medium: Medium, problem: Problem, node: Floats, tolerances_s: Floats) -> NDArray[np.bool_]:
    """A pick is OUT if under half as many of its volumes hold the node as of the best pick's. No origin time enters."""
    implied = problem.times_s - start_at(medium, problem, ABSOLUTE, *node).rays[:, TIME]
    held = (np.abs(implied[:, None] - implied)[..., None] <= tolerances_s).sum(axis=(1, 2)) - len(tolerances_s)
    fewest = min(4, len(held))
    return np.asarray(held >= min(held.max() / 2, np.sort(held)[-fewest]))


def _minimise(
    medium: Medium, problem: Problem, reference_s: float, is_in: NDArray[np.bool_], start: Floats
) -> Location:
    """The last step leaves the lattice, by minimising the residuals of the IN picks."""
    problem = problem._replace(sigmas_s=np.where(is_in, problem.sigmas_s, math.inf))
    first = start_at(medium, problem, ABSOLUTE, start[0], (start[1] + 180) % 360 - 180, start[2])
    verdict = judge(medium, problem, descend(medium, problem, ABSOLUTE, first, COARSE_KM), COARSE_KM)
    problem = verdict.problem
    trial = polish(medium, problem, MIXTURE, verdict.trial)
    return describe(medium, problem, reference_s, measure(medium, problem, MIXTURE, trial, verdict.model_error_s))
