"""What the readers of 3D models share: holes, axis order, and local frames."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import scipy

from catalog.errors import InputError
from catalog.formats.parsing.causes import cause_of
from catalog.formats.parsing.source import Source
from catalog.records import ModelRecord, Note, Record
from locator.arrays import Floats
from locator.geodesy import radii_of_curvature_km
from locator.messages import Message
from locator.traveltime import GridModel

MAX_NODES = 100_000_000
_MAX_NODES_ACROSS = 500

Transform = Callable[[Any, Any], tuple[Any, Any]]


def check_size(*counts: int) -> None:
    if math.prod(counts) > MAX_NODES:
        raise InputError(
            Message.plural(
                "the model has {count:,} node, and the limit is {limit:,}; cut out your region",
                "the model has {count:,} nodes, and the limit is {limit:,}; cut out your region",
                math.prod(counts),
                limit=MAX_NODES,
            )
        )


def grid_records(
    source: Source, axes: list[Floats], velocities: Mapping[str, Any], blocks: bool = False
) -> Iterator[Record]:
    """A model from `vp` and perhaps `vs` on (depth, latitude, longitude). Axes may fall, and NaN is a hole."""
    axes[2] = axes[2] if np.ptp(axes[2]) > 350 and (np.diff(axes[2]) > 0).all() else np.unwrap(axes[2], period=360)
    orders = [np.argsort(axis, kind="stable") for axis in axes]
    filled = {}
    for name, values in velocities.items():
        values = np.asarray(values, dtype=np.float32)[np.ix_(*orders)]
        holes = ~(values > 0.05) | ~np.isfinite(values)  # air and water are often given as 0
        if holes.all():
            raise InputError(Message("{name} has no values", name=name))
        if holes.any():
            values = values[
                tuple(scipy.ndimage.distance_transform_edt(holes, return_distances=False, return_indices=True))
            ]
            yield Note(
                Message.plural(
                    "{count:,} node has no {name}, and takes that of its nearest neighbour",
                    "{count:,} nodes have no {name}, and take that of their nearest neighbour",
                    int(holes.sum()),
                    name=name,
                )
            )
        filled[name] = values
    depth_km, latitude, longitude = (axis[order] for axis, order in zip(axes, orders, strict=True))
    blocks = source.options.grid_values == "blocks" if source.options.grid_values else blocks
    try:
        model = GridModel(
            depth_km, latitude, longitude - 360 * round(longitude[0] / 360), filled["vp"], filled.get("vs"), blocks
        )
    except ValueError as error:
        raise InputError(cause_of(error)) from None
    yield ModelRecord(name=source.stem, velocities=model)


def turned(x: Any, y: Any, clockwise_deg: float) -> tuple[Any, Any]:
    """East and north of a point in a frame whose y axis bears that many degrees."""
    cos, sin = math.cos(math.radians(clockwise_deg)), math.sin(math.radians(clockwise_deg))
    return cos * x + sin * y, cos * y - sin * x


def short_distance(
    latitude: float, longitude: float, km_per_degree: float | None = None
) -> tuple[Transform, Transform]:
    """The transforms to degrees and to km of the older programs' frame, whose x runs along each point's parallel."""
    east_km, north_km = (km_per_degree,) * 2 if km_per_degree else map(math.radians, radii_of_curvature_km(latitude))

    def to_degrees(east: Any, north: Any) -> tuple[Any, Any]:
        parallel = latitude + north / north_km
        return longitude + east / (east_km * np.cos(np.radians(parallel))), parallel

    def to_km(meridian: Any, parallel: Any) -> tuple[Any, Any]:
        east = ((meridian - longitude + 180) % 360 - 180) * east_km * np.cos(np.radians(parallel))
        return east, (parallel - latitude) * north_km

    return to_degrees, to_km


def from_local_frame(
    source: Source,
    axes_km: list[Floats],
    velocities: Mapping[str, Any],
    bearing_deg: float,
    to_degrees: Transform,
    to_km: Transform,
    blocks: bool,
) -> Iterator[Record]:
    """Resample values on (depth, y, x) onto latitude and longitude. The transforms take east or lon first."""
    depth_km, y_km, x_km = axes_km
    if bearing_deg % 360:
        east_km, north_km = (_turned_axis(x_km, y_km, bearing_deg, part) for part in (0, 1))
    else:
        east_km, north_km = x_km, y_km
    longitude = np.unwrap(to_degrees(east_km, np.full_like(east_km, np.median(north_km)))[0], period=360)
    latitude = np.clip(to_degrees(np.full_like(north_km, np.median(east_km)), north_km)[1], -90, 90)
    check_size(len(depth_km), len(latitude), len(longitude))
    x, y = turned(*to_km(*np.meshgrid(longitude, latitude)), -bearing_deg)
    places = [np.interp(values, axis, np.arange(len(axis))) for values, axis in ((y, y_km), (x, x_km))]
    resampled = {
        name: np.array(
            [
                scipy.ndimage.map_coordinates(level, places, order=0 if blocks else 1, mode="nearest")
                for level in np.asarray(values, dtype=float)
            ]
        )
        for name, values in velocities.items()
    }
    yield from grid_records(source, [depth_km, latitude, longitude], resampled, blocks)


def _turned_axis(x_km: Floats, y_km: Floats, bearing_deg: float, part: int) -> Floats:
    """Twice as fine as the frame's nodes where they are close, with a node at each end for its far padding."""
    inner = [
        axis[1:-1] if len(axis) > 3 and np.diff(axis).max() > 3 * np.median(np.diff(axis)) else axis
        for axis in (x_km, y_km)
    ]
    core, whole = (turned(*np.meshgrid(x[[0, -1]], y[[0, -1]]), bearing_deg)[part] for x, y in (inner, (x_km, y_km)))
    count = np.ptp(core) / min(np.diff(x_km).min(), np.diff(y_km).min()) * 2
    return np.unique(
        np.r_[
            whole.min(), np.linspace(core.min(), core.max(), min(math.ceil(count) + 1, _MAX_NODES_ACROSS)), whole.max()
        ].round(9)
    )
