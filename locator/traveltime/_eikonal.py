"""First arrivals from one point, by factored fast marching of second order (Treister and Haber, 2016).

The eikonal equation |∇T| = s is solved for a in T = aR, where R is the straight distance from the source. Unlike T,
the apparent slowness a is smooth at the source. The grid follows depth, latitude and longitude on WGS84, and may be
uneven. Along an axis, ∂T = a ∂R + R ∂a = αa - β with one-sided differences, so each node solves Σ (αa - β)² = s².
"""

import math

import numpy as np
from numpy.typing import NDArray

from locator._geodesy import dot, earth_fixed_km, local_axes, radii_km
from locator._jit import inner, kernel
from locator.arrays import Floats

Float32s = NDArray[np.float32]

PAD = 2  # nodes on every side that are never reached, so that stencils need no bounds checks
MAX_NODES = 1023 - 2 * PAD  # along an axis: the queue packs three indices into 30 bits

# A node's four numbers share a cache line. Its time is infinite until it is final; its bucket is -1 from then on.
_TIME, _APPARENT, _SLOWNESS, _BUCKET = range(4)


def apparent_slowness(
    slowness_s_km: Float32s, axes: tuple[Floats, Floats, Floats], source: tuple[int, int, int]
) -> Float32s:
    """T / R at every node of (depth, latitude, longitude), from a source on the node of the given indices."""
    depth, latitude, longitude = (np.pad(axis, PAD, "reflect", reflect_type="odd") for axis in axes)
    nodes = np.empty((len(latitude), len(longitude), len(depth), 4), np.float32)
    nodes[:] = (np.inf, 0, 0, -1)
    inside = nodes[PAD:-PAD, PAD:-PAD, PAD:-PAD]
    inside[..., _SLOWNESS], inside[..., _BUCKET] = slowness_s_km.transpose(1, 2, 0), np.inf
    k, j, i = (index + PAD for index in source)
    columns = _columns(latitude, longitude, earth_fixed_km(latitude[j], longitude[i], depth[k]))

    # Nodes leave the queue in order to within one bucket, which is a small part of the time across a cell.
    farthest_km = math.sqrt((columns[..., :3] ** 2).sum(-1).max()) + np.ptp(depth)
    longest_s = 1.5 * farthest_km * float(slowness_s_km.max())
    bucket_s = max(float(np.median(np.diff(depth)) * slowness_s_km.min()) / 128, longest_s / 4e6)
    stencils = _stencils(depth), _stencils(np.radians(latitude)), _stencils(np.radians(longitude))
    _march(nodes.reshape(-1, 4), depth, columns, stencils, (k, j, i), 1 / bucket_s, int(longest_s / bucket_s) + 2)
    return np.ascontiguousarray(inside[..., _APPARENT])


def _stencils(axis: Floats) -> Floats:
    """[node, side]: 1/h for first order, and the second-order weights of the node and the two behind it."""
    table = np.zeros((len(axis), 2, 4))
    steps = np.diff(axis)
    for side, (near, far) in enumerate(((steps[1:-2], steps[:-3]), (steps[2:-1], steps[3:]))):
        second = np.c_[
            (2 * near + far) / (near * (near + far)), (near + far) / (near * far), near / (far * (near + far))
        ]
        even = (far > 0.25 * near) & (far < 4 * near)  # across a sharp step in the model, first order is the better
        table[PAD:-PAD, side] = np.c_[1 / near, np.where(even[:, None], second, np.c_[1 / near, 1 / near, 0 * near])]
    return table


@kernel
def _columns(latitude: Floats, longitude: Floats, source: tuple[float, float, float]) -> Floats:
    """For each column: its surface point from the source, in its own east, north and up; its radii; cos(latitude)."""
    table = np.empty((len(latitude), len(longitude), 6))
    for j in range(len(latitude)):
        for i in range(len(longitude)):
            x, y, z = earth_fixed_km(latitude[j], longitude[i], 0.0)
            east, north, up = local_axes(latitude[j], longitude[i])
            away = (x - source[0], y - source[1], z - source[2])
            table[j, i, 0], table[j, i, 1], table[j, i, 2] = dot(away, east), dot(away, north), dot(away, up)
            table[j, i, 3], table[j, i, 4] = radii_km(latitude[j])
            table[j, i, 5] = north[2]
    return table


@inner
def _axis_terms(
    nodes: Float32s, node: int, stride: int, stencils: Floats, index: int, toward: float, scale: float, inverse: float
) -> tuple[float, float, float]:
    """α and β along one axis, and the upwind neighbour's time. `toward` is ∂R, `scale` R/metric, and `inverse` 1/R."""
    before, after = nodes[np.uint64(node - stride), _TIME], nodes[np.uint64(node + stride), _TIME]
    side = np.uint64(after < before)
    time = min(before, after)
    at = np.uint64(index)
    if time == math.inf:
        return 0.0, 0.0, -1.0
    if stride == 1 and max(before, after) < math.inf:  # two fronts meet, and the later may be nearer
        longer_km = 1.0 / stencils[at, 1, 0] - 1.0 / stencils[at, 0, 0]
        side = np.uint64(after + longer_km * nodes[np.uint64(node), _SLOWNESS] < before)
        time = after if side else before
    step, slope = (stride, -toward) if side else (-stride, toward)
    near = np.uint64(node + step)
    far = np.uint64(node + 2 * step)
    if stencils[at, side, 3] == 0.0 and time > 0.0:
        # Just past a step in the model, a is far from linear. With the neighbour's R, a ray along the axis stays exact.
        weight = scale * stencils[at, side, 0] * time * inverse / nodes[near, _APPARENT]
        return slope + weight, weight * nodes[near, _APPARENT], time
    if nodes[far, _TIME] <= time:
        behind = stencils[at, side, 2] * nodes[near, _APPARENT] - stencils[at, side, 3] * nodes[far, _APPARENT]
        return slope + scale * stencils[at, side, 1], scale * behind, time
    return slope + scale * stencils[at, side, 0], scale * stencils[at, side, 0] * nodes[near, _APPARENT], time


@inner
def _solve(
    nodes: Float32s,
    node: int,
    depth_km: Floats,
    columns: Floats,
    stencils: tuple[Floats, Floats, Floats],
    k: int,
    j: int,
    i: int,
) -> tuple[float, float]:
    """Solve Σ (αa - β)² = s² for a node's apparent slowness a and its time, from the neighbours that are final.

    An axis whose neighbour proves not to be upwind is dropped, and the equation is solved again.
    """
    depth = depth_km[np.uint64(k)]
    row = np.uint64(j)
    column = np.uint64(i)
    east, north, down = columns[row, column, 0], columns[row, column, 1], depth - columns[row, column, 2]
    distance = math.sqrt(east * east + north * north + down * down)
    x_metric, y_metric = (columns[row, column, 3] - depth) * columns[row, column, 5], columns[row, column, 4] - depth
    shared = 1.0 / (distance * x_metric * y_metric)  # one division for three
    inverse = shared * x_metric * y_metric
    squared = distance * distance * shared
    levels = len(depth_km)
    az, bz, tz = _axis_terms(nodes, node, 1, stencils[0], k, down * inverse, distance, inverse)
    ay, by, ty = _axis_terms(
        nodes, node, levels * columns.shape[1], stencils[1], j, north * inverse, squared * x_metric, inverse
    )
    ax, bx, tx = _axis_terms(nodes, node, levels, stencils[2], i, east * inverse, squared * y_metric, inverse)
    slowness = nodes[np.uint64(node), _SLOWNESS]
    for _ in range(3):
        a = az * az + ay * ay + ax * ax
        b = az * bz + ay * by + ax * bx
        discriminant = b * b - a * (bz * bz + by * by + bx * bx - slowness * slowness)
        downwind_z, downwind_y, downwind_x = tz, ty, tx  # without a root, the latest neighbour is dropped
        if discriminant >= 0.0:
            apparent = (b + math.sqrt(discriminant)) / a
            downwind_z, downwind_y, downwind_x = bz - az * apparent, by - ay * apparent, bx - ax * apparent
            if max(downwind_z, downwind_y, downwind_x) <= 0.0:
                return apparent, apparent * distance
        if downwind_z >= max(downwind_y, downwind_x):
            az, bz, tz = 0.0, 0.0, -1.0
        elif downwind_y >= downwind_x:
            ay, by, ty = 0.0, 0.0, -1.0
        else:
            ax, bx, tx = 0.0, 0.0, -1.0
    return slowness, slowness * distance


@kernel
def _march(
    nodes: Float32s,
    depth_km: Floats,
    columns: Floats,
    stencils: tuple[Floats, Floats, Floats],
    source: tuple[int, int, int],
    buckets_per_second: float,
    bucket_count: int,
) -> None:
    heads = np.full(bucket_count, -1, np.int32)
    entries = np.empty((6 * len(nodes), 2), np.int32)  # untouched pages cost nothing, and freed entries are reused
    _empty_queue(nodes, depth_km, columns, stencils, source, buckets_per_second, heads, entries)


@inner
def _empty_queue(
    nodes: Float32s,
    depth_km: Floats,
    columns: Floats,
    stencils: tuple[Floats, Floats, Floats],
    source: tuple[int, int, int],
    buckets_per_second: float,
    heads: NDArray[np.int32],
    entries: NDArray[np.int32],
) -> None:
    """Dial's queue: for each bucket of time, a list of (packed indices, next entry). Stale entries are skipped."""
    levels = len(depth_km)
    width = columns.shape[1]
    k, j, i = source
    node = (j * width + i) * levels + k
    nodes[node, _APPARENT], nodes[node, _BUCKET] = nodes[node, _SLOWNESS], 0.0
    heads[0] = 0
    entries[0, 0], entries[0, 1] = k | j << 10 | i << 20, -1
    used = 1
    free = -1
    for bucket in range(len(heads)):
        while heads[bucket] >= 0:
            entry = heads[bucket]
            packed = entries[entry, 0]
            heads[bucket] = entries[entry, 1]
            entries[entry, 1] = free
            free = entry
            k, j, i = packed & 1023, packed >> 10 & 1023, packed >> 20
            node = (j * width + i) * levels + k
            if nodes[node, _BUCKET] != bucket:
                continue
            distance = math.sqrt(columns[j, i, 0] ** 2 + columns[j, i, 1] ** 2 + (depth_km[k] - columns[j, i, 2]) ** 2)
            nodes[node, _TIME], nodes[node, _BUCKET] = nodes[node, _APPARENT] * distance, -1.0
            for dk, dj, di in ((1, 0, 0), (-1, 0, 0), (0, 1, 0), (0, -1, 0), (0, 0, 1), (0, 0, -1)):
                other = node + (dj * width + di) * levels + dk
                if nodes[np.uint64(other), _BUCKET] < 0.0:
                    continue
                apparent, time = _solve(nodes, other, depth_km, columns, stencils, k + dk, j + dj, i + di)
                due = min(max(int(time * buckets_per_second), bucket), len(heads) - 1)
                nodes[np.uint64(other), _APPARENT] = apparent
                if due != nodes[np.uint64(other), _BUCKET]:
                    entry = free
                    if free < 0:
                        entry = used
                        used += 1
                    else:
                        free = entries[entry, 1]
                    entries[entry, 0], entries[entry, 1] = (k + dk) | (j + dj) << 10 | (i + di) << 20, heads[due]
                    heads[due] = entry
                    nodes[np.uint64(other), _BUCKET] = due
