"""Land, sea and borders beneath a map."""

from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.transforms import Bbox, TransformedBbox

from locator.arrays import Floats
from observatory.services import basemap

_LAND, _SEA, _COAST = "#f6f4ee", "#dde9f1", "#93a5b1"


def draw_coasts(axes: Axes, low: Floats, high: Floats) -> None:
    """Between two corners, as longitude and latitude. Longitudes may run past the date line."""
    span_deg = float((high - low).max())
    zoom = 5 if span_deg < 12 else 3 if span_deg < 50 else 0
    size, count = np.array([360.0, 180.0]) / 2**zoom, 2**zoom
    first, last = (np.floor((each + np.array([180, 90])) / size).astype(int).tolist() for each in (low, high))
    axes.set_facecolor(_SEA)
    for column, row in product(range(first[0], last[0] + 1), range(first[1], min(last[1] + 1, count))):
        tile, turn = basemap.tile(zoom, column % count, row), np.array([360 * (column // count), 0])
        land, borders = ([np.reshape(e["points"], (-1, 2)) + turn for e in tile[name]] for name in ("land", "borders"))
        fills = [_LAND if each["level"] % 2 else _SEA for each in tile["land"]]
        corner = size * (column, row) - (180, 90)
        # A tile's shapes are right only inside it.
        inside = Bbox(np.array([np.maximum(corner - 0.01 * size, low), np.minimum(corner + 1.01 * size, high)]))
        for shapes in (
            PolyCollection(land, facecolors=fills, edgecolors=_COAST, linewidths=0.5),
            LineCollection(borders, colors=_COAST, linewidths=0.5, linestyles="--"),
        ):
            axes.add_collection(shapes, autolim=False)
            shapes.set_clip_box(TransformedBbox(inside, axes.transData))
