"""Reading a time and its gradient from a station's grid."""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from locator._jit import inner
from locator.arrays import Floats, Integers

# A grid's row in the medium: the address of its float32 values, where its three axes start, and where they end.
ADDRESS, DEPTHS, LATITUDES, LONGITUDES, END = range(5)


@intrinsic
def _load(context: Any, address: Any, index: Any) -> Any:
    """The float32 at an index from an address. Grids are separate memory maps, which no one array could hold."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = builder.inttoptr(arguments[0], context.get_value_type(types.float32).as_pointer())
        return builder.load(builder.gep(pointer, [arguments[1]]))

    return types.float32(types.int64, types.int64), generate


@inner
def _cell(axes: Floats, start: int, stop: int, value: float) -> tuple[int, float, float]:
    """The cell of an axis that holds a value, the share of the way across it, and that share's derivative."""
    low = start
    size = stop - start - 1
    while size > 1:
        half = size >> 1
        low = low + half if axes[np.uint64(low + half)] <= value else low
        size -= half
    inverse = 1.0 / (axes[low + 1] - axes[low])
    share = (value - axes[low]) * inverse
    return low - start, min(max(share, 0.0), 1.0), inverse if -1e-6 <= share <= 1.0 + 1e-6 else 0.0


@inner
def interpolate(
    grid: Integers, axes: Floats, latitude: float, longitude: float, depth_km: float
) -> tuple[float, float, float, float]:
    """The trilinear value, and its derivatives by longitude and latitude in degrees and by depth."""
    middle = 0.5 * (axes[grid[LONGITUDES]] + axes[grid[END] - 1])
    longitude -= 360.0 * math.floor((longitude - middle) / 360.0 + 0.5)
    k, w, by_depth = _cell(axes, grid[DEPTHS], grid[LATITUDES], depth_km)
    j, v, by_latitude = _cell(axes, grid[LATITUDES], grid[LONGITUDES], latitude)
    i, u, by_longitude = _cell(axes, grid[LONGITUDES], grid[END], longitude)
    levels = grid[LATITUDES] - grid[DEPTHS]
    row = levels * (grid[END] - grid[LONGITUDES])
    value = east = north = down = 0.0
    for dj in range(2):
        for di in range(2):
            at = (j + dj) * row + (i + di) * levels + k
            upper, lower = _load(grid[ADDRESS], at), _load(grid[ADDRESS], at + 1)
            here = upper + w * (lower - upper)
            along = u if di else 1.0 - u
            across = v if dj else 1.0 - v
            value += along * across * here
            down += along * across * (lower - upper)
            east, north = east + (2 * di - 1) * across * here, north + (2 * dj - 1) * along * here
    return value, east * by_longitude, north * by_latitude, down * by_depth
