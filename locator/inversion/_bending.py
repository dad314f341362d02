"""Rays between two points of a node model, by bending.

A ray is a chain of straight segments from the source to the station. Each joint is displaced from the straight line
between them by two offsets, so the ray always reaches the station. The offsets that minimise the travel time are found
by conjugate gradients, preconditioned with the stiffness of a taut string. The coordinates are depth, and latitude and
longitude scaled to km. A metric turns their differences into true lengths.
"""

import math
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from locator._geodesy import MEAN_RADIUS_KM, Vector
from locator._jit import Fields, inner, kernel
from locator.arrays import Floats, Integers
from locator.traveltime._medium import BY_DEPTH, BY_EAST, BY_NORTH, TIME

MAX_SEGMENTS = 64
_MAX_STEPS = 60
_CONVERGED_GAIN_S = 1e-4  # for each 10 s of travel: a step that gains less ends the bending
_FAILED_GAIN_S = 2e-3  # a ray whose last allowed step gained more has not converged
_TRIAL_RAYS = 9

# The planes of a ray's workspace, each [joint, 2]. As numpy integers, or numba would compile a kernel for each.
_CURRENT, _FORCE, _TRIAL, _TRIAL_FORCE, _DIRECTION, _PRECONDITIONED, _STIFFNESS, _BEST = cast(
    list[int], list(np.arange(8))
)


class NodeModel(NamedTuple):
    """A velocity model on nodes, in the coordinates of this module."""

    z_km: Floats
    y_km: Floats
    x_km: Floats
    speeds_km_s: Floats  # [wave, depth, latitude, longitude]
    profiles_km_s: Floats  # [wave, depth]: their means
    metric: Floats  # [north or east, power of y]: the true length of a km of y and of x at sea level


class Chord(NamedTuple):
    """The straight line from a source to a station, and the two directions in which joints may leave it."""

    source: Vector
    span: Vector
    sag: Vector  # the unit vector across the chord that points most downward
    side: Vector
    segments: int
    wave: int


@inner
def share_along(joint: int, segments: int) -> float:
    """Joints crowd toward the ends, where rays are steep, and the more so in a long ray."""
    even = joint / segments
    return even + 0.9 * segments / MAX_SEGMENTS * (even * even * (3.0 - 2.0 * even) - even)


@inner
def chord_of(ends: Floats, segments: int, wave: int) -> Chord:
    z, y, x = ends[3] - ends[0], ends[4] - ends[1], ends[5] - ends[2] + 1e-9
    flat = math.hypot(y, x)
    length = math.hypot(flat, z)
    sag = (flat / length, -z * y / (flat * length), -z * x / (flat * length))
    return Chord((ends[0], ends[1], ends[2]), (z, y, x), sag, (0.0, x / flat, -y / flat), segments, wave)


@inner
def joint_at(chord: Chord, joint: int, sag_km: float, side_km: float) -> Vector:
    share = share_along(joint, chord.segments)
    source, span, sag, side, _, _ = chord
    return (
        source[0] + share * span[0] + sag_km * sag[0],
        source[1] + share * span[1] + sag_km * sag[1] + side_km * side[1],
        source[2] + share * span[2] + sag_km * sag[2] + side_km * side[2],
    )


@inner
def _cell(axis: Floats, cell: int, value: float) -> tuple[int, float, float]:
    """The cell that holds a value, searched from one nearby; the share of the way across it; and its derivative."""
    while cell > 0 and value < axis[np.uint64(cell)]:
        cell -= 1
    while cell < len(axis) - 2 and value > axis[np.uint64(cell + 1)]:
        cell += 1
    inverse = 1.0 / (axis[np.uint64(cell + 1)] - axis[np.uint64(cell)])
    share = (value - axis[np.uint64(cell)]) * inverse
    return cell, min(max(share, 0.0), 1.0), inverse if 0.0 <= share <= 1.0 else 0.0


@inner
def _stretch(model: NodeModel, z: float, y: float) -> tuple[float, float, float]:
    """The true lengths of a km of y and of x, and the relative change of the latter with y."""
    metric = model.metric
    radius = 1.0 - z / MEAN_RADIUS_KM
    east = metric[1, 0] + y * (metric[1, 1] + y * metric[1, 2])
    north = metric[0, 0] + y * (metric[0, 1] + y * metric[0, 2])
    return radius * north, radius * east, metric[1, 1] + 2.0 * y * metric[1, 2]


@kernel
def _time(model: NodeModel, chord: Chord, work: Floats, plane: int, source_slope: Floats) -> float:
    """The time along the offsets in a plane, by the trapezoid rule. Fills the next plane with its derivatives."""
    speeds = model.speeds_km_s[chord.wave]
    k = len(model.z_km) // 3
    j = len(model.y_km) // 2
    i = len(model.x_km) // 2
    total = 0.0
    # p marks the previous joint, g the gradient of slowness, f the force on a joint, and s the slope at the source.
    pz = py = px = ps = pgz = pgy = pgx = fz = fy = fx = sz = sy = sx = 0.0
    for joint in range(chord.segments + 1):
        z, y, x = joint_at(chord, joint, work[plane, joint, 0], work[plane, joint, 1])
        k, w, by_z = _cell(model.z_km, k, z)
        j, v, by_y = _cell(model.y_km, j, y)
        i, u, by_x = _cell(model.x_km, i, x)
        speed = gz = gy = gx = 0.0
        for dk in range(2):
            for dj in range(2):
                level, row = np.uint64(k + dk), np.uint64(j + dj)
                west, east = speeds[level, row, np.uint64(i)], speeds[level, row, np.uint64(i + 1)]
                here = west + u * (east - west)
                deep = w if dk else 1.0 - w
                across = v if dj else 1.0 - v
                speed += deep * across * here
                gx += deep * across * (east - west)
                gz, gy = gz + (2 * dk - 1) * across * here, gy + (2 * dj - 1) * deep * here
        slowness = 1.0 / speed
        gz, gy, gx = -gz * by_z * slowness**2, -gy * by_y * slowness**2, -gx * by_x * slowness**2
        if joint:
            north, east, widening = _stretch(model, 0.5 * (z + pz), 0.5 * (y + py))
            dz, dy, dx = z - pz, (y - py) * north, (x - px) * east
            length = math.sqrt(dz * dz + dy * dy + dx * dx + 1e-18)
            mean = 0.5 * (slowness + ps)
            tension = mean / length
            half = 0.5 * length
            total += length * mean
            work[_STIFFNESS, joint, 0] = tension
            sinking = -0.5 * tension * (dy * dy + dx * dx) / MEAN_RADIUS_KM
            turning = 0.5 * tension * dx * dx * widening
            tz, ty, tx = tension * dz, tension * dy * north, tension * dx * east
            fz, fy, fx = fz + half * pgz + sinking - tz, fy + half * pgy + turning - ty, fx + half * pgx - tx
            work[plane + 1, joint - 1, 0] = fz * chord.sag[0] + fy * chord.sag[1] + fx * chord.sag[2]
            work[plane + 1, joint - 1, 1] = fy * chord.side[1] + fx * chord.side[2]
            follows = 1.0 - share_along(joint - 1, chord.segments)
            sz, sy, sx = sz + follows * fz, sy + follows * fy, sx + follows * fx
            fz, fy, fx = half * gz + sinking + tz, half * gy + turning + ty, half * gx + tx
        pz, py, px, ps, pgz, pgy, pgx = z, y, x, slowness, gz, gy, gx
    source_slope[0], source_slope[1], source_slope[2] = sz, sy, sx
    return total


@inner
def _precondition(work: Floats, segments: int) -> float:
    """Solve the string's tridiagonal equations for the force. Returns the force times that displacement."""
    pivot = math.inf
    carried = (0.0, 0.0)
    for joint in range(1, segments):
        before, after = work[_STIFFNESS, joint, 0], work[_STIFFNESS, joint + 1, 0]
        pivot = before + after - before * before / pivot
        carried = (
            (work[_FORCE, joint, 0] + before * carried[0]) / pivot,
            (work[_FORCE, joint, 1] + before * carried[1]) / pivot,
        )
        work[_PRECONDITIONED, joint, 0], work[_PRECONDITIONED, joint, 1] = carried
        work[_STIFFNESS, joint, 1] = after / pivot
    product = 0.0
    for joint in range(segments - 1, 0, -1):
        for axis in range(2):
            work[_PRECONDITIONED, joint, axis] += (
                work[_STIFFNESS, joint, 1] * work[_PRECONDITIONED, joint + 1, axis] * (joint + 1 < segments)
            )
            product += work[_PRECONDITIONED, joint, axis] * work[_FORCE, joint, axis]
    return product


@kernel
def _bend(model: NodeModel, chord: Chord, work: Floats, slope: Floats) -> float:
    """Minimise T = ∫ ds / v over the offsets in the current plane. Returns T, or infinity if it did not converge."""
    segments = chord.segments
    time = _time(model, chord, work, _CURRENT, slope)
    converged_s = _CONVERGED_GAIN_S * max(time / 10.0, 0.3)
    before = math.inf
    stride = 1.0
    gain = 0.0
    small_gains = 0
    for _ in range(_MAX_STEPS):
        product = _precondition(work, segments)
        crossed = 0.0
        descent = 0.0
        if product < converged_s:
            return time
        for joint in range(1, segments):
            for axis in range(2):
                crossed += work[_PRECONDITIONED, joint, axis] * work[_TRIAL_FORCE, joint, axis]
        beta = max((product - crossed) / before, 0.0)
        for joint in range(1, segments):
            for axis in range(2):
                work[_DIRECTION, joint, axis] = (
                    beta * work[_DIRECTION, joint, axis] - work[_PRECONDITIONED, joint, axis]
                )
                descent -= work[_DIRECTION, joint, axis] * work[_FORCE, joint, axis]
        if descent <= 0.0:
            before = math.inf
            continue
        for _ in range(6):
            for joint in range(1, segments):
                for axis in range(2):
                    work[_TRIAL, joint, axis] = work[_CURRENT, joint, axis] + stride * work[_DIRECTION, joint, axis]
            gain = time - _time(model, chord, work, _TRIAL, slope)
            stride *= min(max(0.5 * descent * stride / max(descent * stride - gain, 1e-30), 0.2), 2.0)  # a parabola
            if gain > 0.0:
                break
        if not gain > 0.0:
            return time
        for joint in range(1, segments):
            for axis in range(2):
                last = work[_FORCE, joint, axis]
                work[_CURRENT, joint, axis] = work[_TRIAL, joint, axis]
                work[_FORCE, joint, axis], work[_TRIAL_FORCE, joint, axis] = work[_TRIAL_FORCE, joint, axis], last
        time -= gain
        before = product
        stride = min(stride, 2.0)
        small_gains = small_gains + 1 if gain < 0.5 * converged_s else 0
        if small_gains == 3:
            return time
    return time if gain < _FAILED_GAIN_S else math.inf


@inner
def _steepness(model: NodeModel, wave: int, end_km: float, level_km: float) -> float:
    """The slope of the critical ray from one depth down to another, in the mean profile."""
    above = _cell(model.z_km, 0, 0.5 * (end_km + level_km))[0]
    below = _cell(model.z_km, above, level_km)[0] + 1
    ratio = model.profiles_km_s[wave, below] / model.profiles_km_s[wave, above]
    return math.sqrt(max(ratio * ratio - 1.0, 0.2))


@inner
def _trial_ray(model: NodeModel, chord: Chord, work: Floats, index: int) -> None:
    """A trial ray: the chord, or one that goes down to some level, runs along it and comes up, as a head wave does."""
    flat_km = math.hypot(chord.span[1], chord.span[2])
    drop_km = chord.span[0]
    source_km = chord.source[0]
    level_km = max(drop_km, 0.0) + 0.35 * flat_km * (max(index - 1, 0) / (_TRIAL_RAYS - 2)) ** 1.7
    down = _steepness(model, chord.wave, source_km, source_km + level_km) * flat_km
    up = _steepness(model, chord.wave, source_km + drop_km, source_km + level_km) * flat_km
    for joint in range(chord.segments + 1):
        along = share_along(joint, chord.segments) * (flat_km**2 + drop_km**2)
        # A point (s, z) of the trial, s from 0 to 1, lies at s flat² + z drop along the chord.
        falling = along / (flat_km**2 + down * drop_km) if flat_km**2 + down * drop_km > 0.0 else math.inf
        rising = (
            (along - (drop_km + up) * drop_km) / (flat_km**2 - up * drop_km) if flat_km**2 > up * drop_km else -math.inf
        )
        z = min(level_km, down * falling, drop_km + up * (1.0 - rising))
        sag_km = (z - share_along(joint, chord.segments) * drop_km) / chord.sag[0]
        inside = index > 0 and 0 < joint < chord.segments
        work[_CURRENT, joint, 0], work[_CURRENT, joint, 1] = min(max(sag_km, 0.0), flat_km) if inside else 0.0, 0.0


@kernel
def _search(model: NodeModel, chord: Chord, work: Floats, slope: Floats, time: float) -> None:
    """Bend the trial rays that are faster than their neighbours, and keep any that beats the best ray so far."""
    times = np.full(_TRIAL_RAYS + 1, math.inf)
    for index in range(_TRIAL_RAYS):
        _trial_ray(model, chord, work, index)
        times[index] = _time(model, chord, work, _CURRENT, slope)
    for index in range(_TRIAL_RAYS):
        if times[index] < times[index - 1] and times[index] <= times[index + 1] and times[index] < 1.06 * time:
            _trial_ray(model, chord, work, index)
            other = _bend(model, chord, work, slope)
            if other < time:
                time = other
                _copy(work, _CURRENT, _BEST, chord.segments)


@inner
def _copy(work: Floats, source: int, target: int, segments: int) -> None:
    for joint in range(segments + 1):
        work[target, joint, 0], work[target, joint, 1] = work[source, joint, 0], work[source, joint, 1]


@kernel
def _integrate(
    model: NodeModel, chord: Chord, work: Floats, places: Integers, nodes: NDArray[np.int32], values: Floats
) -> tuple[float, int]:
    """The time by Gauss's rule, and how many nodes it depends on. These are listed, with ∂T/∂ln(slowness) of each."""
    speeds = model.speeds_km_s[chord.wave]
    rows = len(model.y_km)
    columns = len(model.x_km)
    k = j = i = count = 0
    total = 0.0
    pz, py, px = chord.source
    for joint in range(1, chord.segments + 1):
        z, y, x = joint_at(chord, joint, work[_BEST, joint, 0], work[_BEST, joint, 1])
        north, east, _ = _stretch(model, 0.5 * (z + pz), 0.5 * (y + py))
        k, j, i = _cell(model.z_km, k, pz)[0], _cell(model.y_km, j, py)[0], _cell(model.x_km, i, px)[0]
        pieces = max(abs(_cell(model.z_km, k, z)[0] - k), abs(_cell(model.y_km, j, y)[0] - j), 1)
        pieces = max(abs(_cell(model.x_km, i, x)[0] - i), pieces)
        length = math.sqrt((z - pz) ** 2 + ((y - py) * north) ** 2 + ((x - px) * east) ** 2) / (2 * pieces)
        for point in range(2 * pieces):
            share = (point // 2 + (0.78867513 if point % 2 else 0.21132487)) / pieces
            k, w, _ = _cell(model.z_km, k, pz + share * (z - pz))
            j, v, _ = _cell(model.y_km, j, py + share * (y - py))
            i, u, _ = _cell(model.x_km, i, px + share * (x - px))
            speed = 0.0
            for corner in range(8):
                dk, dj, di = corner >> 2, corner >> 1 & 1, corner & 1
                weight = (w if dk else 1.0 - w) * (v if dj else 1.0 - v) * (u if di else 1.0 - u)
                work[_DIRECTION, corner, 0] = weight * speeds[np.uint64(k + dk), np.uint64(j + dj), np.uint64(i + di)]
                speed += work[_DIRECTION, corner, 0]
            total += length / speed
            for corner in range(8 if len(nodes) else 0):
                node = np.uint64(((k + (corner >> 2)) * rows + j + (corner >> 1 & 1)) * columns + i + (corner & 1))
                if not (places[node] < count and nodes[places[node]] == node):
                    if count == len(nodes):
                        return math.inf, 0
                    places[node] = count
                    nodes[count] = node
                    values[count] = 0.0
                    count += 1
                values[places[node]] += work[_DIRECTION, corner, 0] * (length / (speed * speed))
        pz, py, px = z, y, x
    return total, count


@kernel
def bend_rays(
    model_fields: Fields,
    ends: Floats,
    waves: Integers,
    firsts: Integers,
    offsets_km: NDArray[np.float32],
    search: bool,
    rays: Floats,
    max_nodes: int,
) -> tuple[Integers, NDArray[np.int32], NDArray[np.float32]]:
    """Bend each ray from its offsets, which are updated, and fill in its time and its derivatives by the source.

    `search` tries other shapes too. A ray that fails gets an infinite time. Returns the derivatives by the nodes' log
    slowness as sparse rows: their lengths, columns and values. With `max_nodes` 0 they are not computed.
    """
    model = NodeModel(*model_fields)
    work = np.zeros((8, MAX_SEGMENTS + 2, 2))
    slope = np.zeros(3)
    size = len(model.z_km) * len(model.y_km) * len(model.x_km)
    places = np.zeros(size, np.int64)
    nodes = np.zeros(max_nodes, np.int32)
    values = np.zeros(max_nodes)
    room = len(ends) * max_nodes  # pages that are never touched cost nothing
    used = 0
    counts = np.zeros(len(ends), np.int64)
    columns = np.empty(room, np.int32)
    slopes = np.empty(room, np.float32)
    for ray in range(len(ends)):
        chord = chord_of(ends[ray], firsts[ray + 1] - firsts[ray] - 1, waves[ray])
        for joint in range(chord.segments + 1):
            for axis in range(2):
                work[_CURRENT, joint, axis] = work[_TRIAL, joint, axis] = offsets_km[firsts[ray] + joint, axis]
        time = _bend(model, chord, work, slope)
        _copy(work, _CURRENT, _BEST, chord.segments)
        if search or time == math.inf:
            _search(model, chord, work, slope, time)
            _copy(work, _BEST, _CURRENT, chord.segments)
            time = _bend(model, chord, work, slope)
            _copy(work, _CURRENT, _BEST, chord.segments)
        _time(model, chord, work, _CURRENT, slope)
        north, east, _ = _stretch(model, 0.0, chord.source[1])
        rays[ray, BY_DEPTH], rays[ray, BY_NORTH], rays[ray, BY_EAST] = slope[0], slope[1] / north, slope[2] / east
        exact, counts[ray] = _integrate(model, chord, work, places, nodes, values)
        rays[ray, TIME] = exact if time < math.inf else time
        for joint in range(chord.segments + 1):
            for axis in range(2):
                offsets_km[firsts[ray] + joint, axis] = work[_BEST, joint, axis] if time < math.inf else 0.0
        for index in range(counts[ray]):
            columns[used + index] = chord.wave * size + nodes[index]
            slopes[used + index] = values[index]
        used += counts[ray]
    return counts, columns[:used].copy(), slopes[:used].copy()
