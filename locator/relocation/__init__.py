"""Relocating earthquakes relative to each other, by double differences."""

from locator.relocation._data import UNIT_WEIGHT_S, DifferentialTimes, Hypocentres, PickTable
from locator.relocation._pairing import Pairing, choose_pairing, find_clusters, pair_picks
from locator.relocation._planes import Plane, fit_plane
from locator.relocation._relocate import Iteration, Relocation, relocate
from locator.relocation._selection import within_distance_limits, within_gap_limit
from locator.relocation._weights import IterationSet

__all__ = [
    "UNIT_WEIGHT_S",
    "DifferentialTimes",
    "Hypocentres",
    "Iteration",
    "IterationSet",
    "Pairing",
    "PickTable",
    "Plane",
    "Relocation",
    "choose_pairing",
    "find_clusters",
    "fit_plane",
    "pair_picks",
    "relocate",
    "within_distance_limits",
    "within_gap_limit",
]
