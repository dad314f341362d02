"""Land, sea and borders beneath a map."""

from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.transforms import Bbox, TransformedBbox

from locator.arrays import Floats
from observatory.services import basemap

_LAND = "#f6f4ee"
_SEA = "#dde9f1"
_COAST = "#93a5b1"


def draw_coasts(axes: Axes, low: Floats, high: Floats) -> None:
    """Draw the box between two corners, each a longitude and a latitude. Longitudes may run past the date line."""
    span_deg = float((high - low).max())
    zoom = 5 if span_deg < 12 else 3 if span_deg < 50 else 0
    count = 2**zoom
    size = np.array([360.0, 180.0]) / count
    first, last = (np.floor((corner + np.array([180, 90])) / size).astype(int).tolist() for corner in (low, high))
    axes.set_facecolor(_SEA)
    for column, row in product(range(first[0], last[0] + 1), range(first[1], min(last[1] + 1, count))):
        tile = basemap.tile(zoom, column % count, row)
        shift_deg = np.array([360 * (column // count), 0])
        land, borders = (
            [np.reshape(shape["points"], (-1, 2)) + shift_deg for shape in tile[name]] for name in ("land", "borders")
        )
        fills = [_LAND if shape["level"] % 2 else _SEA for shape in tile["land"]]
        corner = size * (column, row) - (180, 90)
        # A tile's shapes are simplified outside it, so they are clipped to it.
        inside = Bbox(np.array([np.maximum(corner - 0.01 * size, low), np.minimum(corner + 1.01 * size, high)]))
        for shapes in (
            PolyCollection(land, facecolors=fills, edgecolors=_COAST, linewidths=0.5),
            LineCollection(borders, colors=_COAST, linewidths=0.5, linestyles="--"),
        ):
            axes.add_collection(shapes, autolim=False)
            shapes.set_clip_box(TransformedBbox(inside, axes.transData))
