"""Three-dimensional velocity models."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from locator._jit import Floats
from locator.traveltime._models import FASTEST_KM_S, SLOWEST_KM_S, LayeredModel, P, S, column_km_s

# A discontinuity between nodes is a ramp of twice this thickness.
HALF_STEP_KM = 0.01


@dataclass(frozen=True, eq=False)
class GridModel:
    """Velocities on (depth, latitude, longitude). The axes rise, and may be uneven; longitude may pass 180.

    Velocity is trilinear between nodes or, with `blocks`, that of the nearest node. Edge values continue outward.
    """

    depth_km: Floats
    latitude: Floats
    longitude: Floats
    vp_km_s: NDArray[np.floating]
    vs_km_s: NDArray[np.floating] | None = None
    blocks: bool = False

    def __post_init__(self) -> None:
        for name in ("depth_km", "latitude", "longitude"):
            axis = _frozen(getattr(self, name), np.float64)
            if axis.ndim != 1 or len(axis) < 2 or not np.isfinite(axis).all() or (np.diff(axis) <= 0).any():
                raise ValueError(f"{name.removesuffix('_km')} needs at least two values, all rising")
            object.__setattr__(self, name, axis)
        if np.abs(self.latitude).max() > 90 or np.ptp(self.longitude) > 360 or np.abs(self.depth_km).max() > 6400:
            raise ValueError("latitude and longitude must be in degrees, and depth in km")
        for name in ("vp_km_s", "vs_km_s") if self.vs_km_s is not None else ("vp_km_s",):
            speeds = _frozen(getattr(self, name), np.float32)
            if speeds.shape != tuple(map(len, self.axes)):
                raise ValueError("the velocities need a value for every depth, latitude and longitude, in that order")
            if not SLOWEST_KM_S <= speeds.min() <= speeds.max() <= FASTEST_KM_S:
                raise ValueError(f"velocities of {speeds.min():g} to {speeds.max():g} are not all plausible in km/s")
            object.__setattr__(self, name, speeds)
        if self.vs_km_s is not None and (self.vs_km_s >= self.vp_km_s).any():
            raise ValueError("Vs is not less than Vp everywhere")

    @property
    def axes(self) -> tuple[Floats, Floats, Floats]:
        return self.depth_km, self.latitude, self.longitude

    @cached_property
    def _digests(self) -> tuple[str, str]:
        shape = repr((self.blocks, self.vp_km_s.shape)).encode() + np.concatenate(self.axes).tobytes()
        p, s = (
            hashlib.sha256(shape + (b"" if each is None else each.tobytes())) for each in (self.vp_km_s, self.vs_km_s)
        )
        return p.hexdigest(), s.hexdigest()

    @cached_property
    def _constant_ratio(self) -> float | None:
        """Vp/Vs if it is the same everywhere, to the rounding of a file. S times are then a multiple of P times."""
        ratios = self.vp_km_s / (self.vp_km_s if self.vs_km_s is None else self.vs_km_s)
        return float(ratios.mean(dtype=np.float64)) if self.vs_km_s is not None and np.ptp(ratios) < 2e-4 else None

    def sample(self, wave: int, depth_km: ArrayLike, latitude: ArrayLike, longitude: ArrayLike) -> NDArray[np.floating]:
        """One wave's velocities at every combination of the depths, latitudes and longitudes."""
        speeds = self.vs_km_s if wave == S else self.vp_km_s
        if speeds is None:
            raise ValueError("the model has no Vs")
        wanted = (depth_km, latitude, self._near(longitude))
        for dimension in (2, 1, 0):
            axis = self.axes[dimension]
            places = np.interp(np.atleast_1d(np.asarray(wanted[dimension], dtype=float)), axis, np.arange(len(axis)))
            below = np.minimum(places.astype(int), len(axis) - 2)
            share = (np.round(places - below) if self.blocks else places - below).astype(np.float32)
            lower, upper = np.take(speeds, below, dimension), np.take(speeds, below + 1, dimension)
            speeds = lower + (upper - lower) * share.reshape([-1 if each == dimension else 1 for each in range(3)])
        return speeds

    def _near(self, longitude: ArrayLike) -> Floats:
        """Longitudes on the model's side of the date line."""
        middle = (self.longitude[0] + self.longitude[-1]) / 2
        return np.asarray(longitude, dtype=float) - 360 * np.round((np.asarray(longitude, dtype=float) - middle) / 360)


def _frozen(values: ArrayLike, kind: type[np.floating]) -> NDArray[np.floating]:
    array = np.array(values, dtype=kind, order="C")
    array.flags.writeable = False
    return array


def grid_from_layers(model: LayeredModel, depth_km: ArrayLike, latitude: ArrayLike, longitude: ArrayLike) -> GridModel:
    """A 1D model on nodes. A pair of nodes is added at each discontinuity, so that it stays sharp."""
    depths, tops = np.asarray(depth_km, dtype=float), np.array(model.depth_km)
    jumps = tops[1:][np.diff(tops) == 0] if model.gradient else tops[1:]
    added = np.r_[jumps - HALF_STEP_KM, jumps + HALF_STEP_KM, np.setdiff1d(tops, jumps) if model.gradient else []]
    added = added[(added > depths[0]) & (added < depths[-1])]
    clear = np.abs(depths[:, None] - added).min(axis=1, initial=1.0) > 2 * HALF_STEP_KM
    clear[[0, -1]] = True
    depths = np.union1d(depths[clear], added)

    def speeds(wave: int) -> Floats:
        column = column_km_s(model, wave, 1.0)
        profile = (
            np.interp(depths, tops, column)
            if model.gradient
            else column[np.maximum(np.searchsorted(tops, depths, "right") - 1, 0)]
        )
        return np.broadcast_to(profile[:, None, None], (len(depths), np.size(latitude), np.size(longitude)))

    return GridModel(
        depths,
        np.asarray(latitude, dtype=float),
        np.asarray(longitude, dtype=float),
        speeds(P),
        speeds(S) if model.vs_km_s else None,
    )
