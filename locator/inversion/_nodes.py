"""The nodes on which tomography solves for velocity."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from locator._geodesy import KM_PER_DEGREE, radii_km
from locator.arrays import Floats
from locator.messages import Message
from locator.relocation import Hypocentres, PickTable
from locator.traveltime import GridModel, LayeredModel, P, S, Station
from locator.traveltime._models import constant_layers

_PICKS_PER_NODE = 5
_CORE_NODES = (600, 60_000)  # the minimum and maximum number of evenly spaced nodes
_VERTICAL_SHARE = 0.6  # of the horizontal spacing
_GROWTH = 1.6  # of the spacing, outside the core
_STRONG_JUMP = 0.14  # in ln Vp
_RAMP_SHARE = 0.5  # the thickness of the ramp that stands for such a jump, over the vertical spacing
_MAX_AXIS_NODES = 1000

_BAD_AXIS = {
    "depth_km": Message("the nodes' depth needs at least two values, all rising"),
    "latitude": Message("the nodes' latitude needs at least two values, all rising"),
    "longitude": Message("the nodes' longitude needs at least two values, all rising"),
}


@dataclass(frozen=True, eq=False)
class Nodes:
    """The grid of nodes on which tomography solves for velocity. Each axis must rise, and may be uneven."""

    depth_km: Floats
    """The depths of the nodes, in km below sea level."""
    latitude: Floats
    """Their latitudes, in degrees north."""
    longitude: Floats
    """Their longitudes, in degrees east. They may pass 180, to cross the date line."""

    def __post_init__(self) -> None:
        for name, fault in _BAD_AXIS.items():
            axis = np.array(getattr(self, name), float)
            if axis.ndim != 1 or len(axis) < 2 or not np.isfinite(axis).all() or (np.diff(axis) <= 0).any():
                raise ValueError(fault)
            object.__setattr__(self, name, axis)
        if np.abs(self.latitude).max() > 89 or np.ptp(self.longitude) > 90 or np.abs(self.depth_km).max() > 1500:
            raise ValueError(
                Message("the nodes must lie within 89° of the equator, 90° of longitude and 1,500 km of depth")
            )

    @property
    def shape(self) -> tuple[int, int, int]:
        """The number of depths, of latitudes and of longitudes."""
        return len(self.depth_km), len(self.latitude), len(self.longitude)

    @property
    def size(self) -> int:
        """The number of nodes."""
        return math.prod(self.shape)

    @cached_property
    def _frame(self) -> tuple[float, float, float, float]:
        """The middle latitude and longitude, and the km in a degree of each there."""
        latitude, longitude = (float(axis[0] + axis[-1]) / 2 for axis in (self.latitude, self.longitude))
        return latitude, longitude, *_degree_km(latitude)

    def _km(self, latitude: Floats, longitude: Floats) -> tuple[Floats, Floats]:
        middle, meridian, north_km, east_km = self._frame
        return (latitude - middle) * north_km, ((longitude - meridian + 180) % 360 - 180) * east_km

    @cached_property
    def _axes_km(self) -> tuple[Floats, Floats, Floats]:
        return self.depth_km, *self._km(self.latitude, self.longitude)

    @cached_property
    def _spacing_km(self) -> tuple[float, float]:
        """Vertical and horizontal, where the nodes are dense."""
        z, y, x = (float(np.percentile(np.diff(axis), 40)) for axis in self._axes_km)
        return z, math.sqrt(y * x)

    @cached_property
    def _metric(self) -> Floats:
        """The `metric` of a `NodeModel`."""
        middle, _, north_km, east_km = self._frame
        offsets = np.linspace(-1, 1, 9) * max(np.ptp(self.latitude) / 2, 0.1)
        stretches = np.array([_degree_km(middle + offset) for offset in offsets]) / (north_km, east_km)
        return np.ascontiguousarray(np.polynomial.polynomial.polyfit(offsets * north_km, stretches, 2).T)


def _degree_km(latitude: float) -> tuple[float, float]:
    east, north = radii_km(latitude)
    return math.radians(north), math.radians(east * math.cos(math.radians(latitude)))


def plan_nodes(
    model: LayeredModel | GridModel,
    stations: Sequence[Station],
    hypocentres: Hypocentres,
    picks: PickTable,
    *,
    spacing_km: float | None = None,
    vertical_km: float | None = None,
) -> Nodes:
    """Choose the nodes: evenly spaced around most events and stations, and ever farther apart out to the rest.

    By default there is about one even node for every five picks, and the vertical spacing is 0.6 of the horizontal.
    `spacing_km` and `vertical_km` set the two in km. A strong discontinuity of the starting model gets a close pair of
    levels.
    """
    places = np.array([(-station.elevation_m / 1000, station.latitude, station.longitude) for station in stations])
    receivers = places[picks.station_index]
    sources = np.column_stack([hypocentres.depth_km, hypocentres.latitude, hypocentres.longitude])
    for points in (places, receivers, sources):
        points[:, 2] -= 360 * np.round((points[:, 2] - stations[int(picks.station_index[0])].longitude) / 360)
    km = np.array([1, KM_PER_DEGREE, KM_PER_DEGREE * math.cos(math.radians(float(np.median(sources[:, 1]))))])
    sources = sources * km
    receivers = receivers * km
    low, high = np.percentile(receivers, (1, 99), axis=0)
    width_km = max(float((high - low)[1:].max()), 1.0)
    inner, outer = np.percentile(sources, (3, 97), axis=0)
    low, high = np.minimum(low, inner), np.maximum(high, outer)
    low[1:] = np.maximum(low, receivers.min(0) - width_km / 4)[1:]
    high[1:] = np.minimum(high, receivers.max(0) + width_km / 4)[1:]
    high[0] = max(high[0], low[0] + width_km / 6)
    low[0] = receivers[:, 0].min()
    volume = float(np.prod(np.maximum(high - low, width_km / 10)))
    count = float(np.clip(len(picks.time_s) / _PICKS_PER_NODE, *_CORE_NODES))
    across_km = spacing_km or float(f"{(volume / count / _VERTICAL_SHARE) ** (1 / 3):.2g}")
    down_km = vertical_km or float(f"{_VERTICAL_SHARE * across_km:.2g}")
    points = np.vstack([sources, receivers])
    minimum, maximum = points.min(0), points.max(0)
    margin_km = max(0.1 * width_km, across_km)
    depth = _axis(
        low[0], high[0], down_km, low[0], max(maximum[0] + margin_km, np.ptp(points[:, 1:], axis=0).max() / 4)
    )
    north, east = (_axis(low[a], high[a], across_km, minimum[a] - margin_km, maximum[a] + margin_km) for a in (1, 2))
    pairs_km: list[float] = []
    for jump_km in _discontinuities_km(model):
        if depth[1] < jump_km < depth[-2] and all(abs(jump_km - level_km) > down_km for level_km in pairs_km):
            pairs_km += [jump_km - _RAMP_SHARE * down_km / 2, jump_km + _RAMP_SHARE * down_km / 2]
    depth = np.union1d(depth[np.abs(depth[:, None] - pairs_km).min(1, initial=np.inf) > 0.45 * down_km], pairs_km)
    return Nodes(depth.round(4), (north / km[1]).round(6), (east / km[2]).round(6))


def _discontinuities_km(model: LayeredModel | GridModel) -> Floats:
    """The depths of the strong discontinuities, the strongest first. In a 3D model they lie between close levels."""
    if isinstance(model, LayeredModel):
        tops, speeds = constant_layers(model, P, 1.0)
        depths, jumps = tops[1:], np.abs(np.diff(np.log(speeds)))
    else:
        gaps = np.diff(model.depth_km)
        depths = (model.depth_km[1:] + model.depth_km[:-1]) / 2
        jumps = np.abs(np.diff(np.log(model.vp_km_s.mean((1, 2))))) * (gaps < 0.6 * np.median(gaps))
    return depths[np.argsort(-jumps)[: np.count_nonzero(jumps > _STRONG_JUMP)]]


def _axis(low: float, high: float, step: float, minimum: float, maximum: float) -> Floats:
    """Nodes a `step` apart from `low` to `high`, and ever farther apart out to `minimum` and `maximum`."""
    if (high - low) / step > _MAX_AXIS_NODES:
        raise ValueError(
            Message(
                "a spacing of {spacing:g} km makes over {maximum:,} nodes along an axis",
                spacing=step,
                maximum=_MAX_AXIS_NODES,
            )
        )
    nodes = (step * np.arange(math.floor(low / step), math.ceil(high / step) + 1)).tolist()
    wider = step
    while nodes[0] > minimum:
        nodes.insert(0, nodes[0] - (wider := wider * _GROWTH))
    wider = step
    while nodes[-1] < maximum:
        nodes.append(nodes[-1] + (wider := wider * _GROWTH))
    return np.array(nodes)


def speeds_on(nodes: Nodes, model: LayeredModel | GridModel, vp_vs: float) -> Floats:
    """[wave, depth, latitude, longitude]. In depth a node takes the mean slowness around it, so steps become ramps."""
    gaps = np.diff(nodes.depth_km)
    reach_km = np.minimum(np.r_[gaps[0], gaps], np.r_[gaps, gaps[-1]])
    shares = np.linspace(-0.95, 0.95, 20)
    reach_km /= np.where(reach_km < 0.7 * nodes._spacing_km[0], 2, 1)  # a close pair keeps to its sides of a step
    weights = 1 - np.abs(shares)
    depths_km = nodes.depth_km[:, None] + reach_km[:, None] * shares

    def slowness(wave: int) -> Floats:
        if isinstance(model, LayeredModel):
            tops, speeds = constant_layers(model, wave, vp_vs)
            profile = 1 / speeds[np.maximum(np.searchsorted(tops, depths_km) - 1, 0)] @ weights / weights.sum()
            return np.broadcast_to(profile[:, None, None], nodes.shape)
        if wave == S and model.vs_km_s is None:
            return vp_vs * slowness(P)
        if np.array_equal(model.depth_km, nodes.depth_km):
            return 1 / model.sample(wave, nodes.depth_km, nodes.latitude, nodes.longitude).astype(float)
        levels = (1 / model.sample(wave, around_km, nodes.latitude, nodes.longitude) for around_km in depths_km)
        return np.array([np.tensordot(weights / weights.sum(), level, 1) for level in levels])

    return 1 / np.array([slowness(P), slowness(S)])
