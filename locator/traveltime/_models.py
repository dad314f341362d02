"""Stations and one-dimensional velocity models."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from locator._jit import Floats

P, S = 0, 1
DEFAULT_VP_VS = 1.73
SLOWEST_KM_S, FASTEST_KM_S = 0.05, 15.0

# A gradient is traced as thin layers. With steps of this size, times stay within 2 ms of the closed form.
_GRADIENT_STEP = 0.002
_MOST_THIN_LAYERS = 400


@dataclass(frozen=True)
class Station:
    """Where a sensor is. Elevation is negative on the sea floor. Delays are added to predicted times."""

    code: str
    latitude: float
    longitude: float
    elevation_m: float = 0.0
    p_delay_s: float = 0.0
    s_delay_s: float = 0.0


@dataclass(frozen=True)
class LayeredModel:
    """Velocities by depth below sea level. The first continue upward and the last downward.

    Each row is the top of a constant layer or, with `gradient`, a node: velocities are then linear between nodes,
    and a depth given twice is a discontinuity. `station_models` replace this model for the stations they name.
    """

    depth_km: tuple[float, ...]
    vp_km_s: tuple[float, ...]
    vs_km_s: tuple[float, ...] | None = None
    gradient: bool = False
    station_models: Mapping[str, "LayeredModel"] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not self.depth_km:
            raise ValueError("a model needs at least one layer")
        if any(len(column) != len(self.depth_km) for column in (self.vp_km_s, self.vs_km_s or self.vp_km_s)):
            raise ValueError("every layer needs a depth, a Vp and, if any layer has one, a Vs")
        if not all(abs(depth) < 3000 for depth in self.depth_km):
            raise ValueError("layer depths must be in km, and less than 3000")
        for above, below in pairwise(self.depth_km):
            if below < above or (below == above and not self.gradient):
                raise ValueError(f"depths must increase, but {below:g} km follows {above:g} km")
        for speed in (*self.vp_km_s, *(self.vs_km_s or ())):
            if not SLOWEST_KM_S <= speed <= FASTEST_KM_S:
                raise ValueError(f"a velocity of {speed:g} is not between {SLOWEST_KM_S} and {FASTEST_KM_S:g} km/s")
        for depth, vp, vs in zip(self.depth_km, self.vp_km_s, self.vs_km_s or (), strict=False):
            if vs >= vp:
                raise ValueError(f"Vs ({vs:g}) is not less than Vp ({vp:g}) at {depth:g} km")


def column_km_s(model: LayeredModel, wave: int, vp_vs: float) -> Floats:
    """The model's velocities of one wave. `vp_vs` gives Vs where the model has none."""
    if wave == S and model.vs_km_s:
        return np.array(model.vs_km_s, dtype=float)
    return np.array(model.vp_km_s, dtype=float) / (vp_vs if wave == S else 1.0)


def constant_layers(model: LayeredModel, wave: int, vp_vs: float) -> tuple[Floats, Floats]:
    """Tops and velocities of constant layers, no two neighbours alike, that stand for the model."""
    tops, speeds = np.array(model.depth_km, dtype=float), column_km_s(model, wave, vp_vs)
    if model.gradient:
        tops, speeds = _thin_layers(tops, speeds)
    distinct = np.r_[True, np.diff(speeds) != 0]
    return tops[distinct], speeds[distinct]


def _thin_layers(depths_km: Floats, speeds_km_s: Floats) -> tuple[Floats, Floats]:
    changes = np.abs(np.diff(np.log(speeds_km_s))) * (np.diff(depths_km) > 0)
    step = max(_GRADIENT_STEP, changes.sum() / _MOST_THIN_LAYERS)
    tops, speeds = [depths_km[0] - 1.0], [speeds_km_s[0]]
    for index, change in enumerate(changes):
        if depths_km[index + 1] > depths_km[index]:
            count = max(1, math.ceil(change / step))
            edges = np.geomspace(speeds_km_s[index], speeds_km_s[index + 1], count + 1)
            shares = (edges[:-1] - edges[0]) / (edges[-1] - edges[0]) if count > 1 else np.zeros(1)
            tops.extend(depths_km[index] + shares * (depths_km[index + 1] - depths_km[index]))
            speeds.extend((edges[1:] + edges[:-1]) / 2)
    return np.array([*tops, depths_km[-1]]), np.array([*speeds, speeds_km_s[-1]])


def mean_layers(model: LayeredModel, tops_km: Sequence[float] | None, vp_vs: float) -> tuple[Floats, Floats]:
    """The tops, and the log slownesses of P and then S: the model's mean slowness within each layer."""
    if tops_km is None and not model.gradient:
        return np.array(model.depth_km, float), -np.log([column_km_s(model, wave, vp_vs) for wave in (P, S)]).ravel()
    tops = np.unique(np.array(model.depth_km if tops_km is None else tops_km, float))
    depths_km = tops[:, None] + np.diff(tops, append=tops[-1] + 1)[:, None] * np.linspace(0.005, 0.995, 100)
    stacks = (constant_layers(model, wave, vp_vs) for wave in (P, S))
    slowness = [(1 / speeds[np.maximum(np.searchsorted(own, depths_km) - 1, 0)]).mean(1) for own, speeds in stacks]
    return tops, np.log(slowness).ravel()


def mean_layer_velocities(
    model: LayeredModel, tops_km: Sequence[float] | None = None, vp_vs: float = DEFAULT_VP_VS
) -> tuple[Floats, Floats, Floats]:
    """Constant layers that stand for a model: their tops in km, and their Vp and Vs in km/s.

    A layer's velocity is h / ∫ dz / v(z) over its thickness h, which keeps the vertical travel time through it. The
    tops are the model's own unless `tops_km` gives others. `vp_vs` gives Vs where the model has none.
    """
    tops, log_slowness = mean_layers(model, tops_km, vp_vs)
    vp_km_s, vs_km_s = np.exp(-log_slowness).reshape(2, -1)
    return tops, vp_km_s, vs_km_s
