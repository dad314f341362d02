"""The geometry of a double couple, in Aki and Richards' convention. Vectors point north, east and down."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from locator.arrays import Floats
from locator.messages import Message

# By the steepest axis: the style of faulting, and its oblique form.
_STYLES = {
    "B": (Message("strike-slip"), Message("oblique strike-slip")),
    "P": (Message("normal"), Message("oblique normal")),
    "T": (Message("reverse"), Message("oblique reverse")),
}


class Plane(NamedTuple):
    """A nodal plane and the slip on it, in the convention of Aki and Richards."""

    strike_deg: float
    """In degrees clockwise from north, from 0 to 360. The plane dips to the right of this direction."""
    dip_deg: float
    """In degrees below the horizontal, from 0 to 90."""
    rake_deg: float
    """The direction of the hanging wall's slip, in degrees from the strike: 90 is reverse, and -90 normal."""


class Axis(NamedTuple):
    """A line through the source, given by the direction of its lower end."""

    trend_deg: float
    """In degrees clockwise from north, from 0 to 360."""
    plunge_deg: float
    """In degrees below the horizontal, from 0 to 90."""


def normal_and_slip(planes_deg: ArrayLike) -> tuple[Floats, Floats]:
    """Unit vectors for each row of strike, dip and rake. The normal points up, into the hanging wall."""
    strike, dip, rake = np.moveaxis(np.radians(np.asarray(planes_deg, dtype=float)), -1, 0)
    along = np.stack([np.cos(strike), np.sin(strike), np.zeros_like(strike)], -1)
    normal = np.stack([-np.sin(dip) * np.sin(strike), np.sin(dip) * np.cos(strike), -np.cos(dip)], -1)
    return normal, np.cos(rake)[..., None] * along + np.sin(rake)[..., None] * np.cross(normal, along)


def planes_of(normal: Floats, slip: Floats) -> Floats:
    """Rows of strike, dip and rake: the inverse of `normal_and_slip`."""
    upward = np.where(normal[..., 2:] > 1e-12, -1.0, 1.0)
    normal, slip = normal * upward, slip * upward
    strike = np.arctan2(-normal[..., 0], normal[..., 1])
    along = np.stack([np.cos(strike), np.sin(strike), np.zeros_like(strike)], -1)
    dip = np.arctan2(np.hypot(normal[..., 0], normal[..., 1]), np.abs(normal[..., 2]))
    rake = np.arctan2((slip * np.cross(normal, along)).sum(-1), (slip * along).sum(-1))
    return np.stack([np.degrees(strike).round(9) % 360, np.degrees(dip), np.degrees(rake)], -1)


def direction(azimuth_deg: ArrayLike, takeoff_deg: ArrayLike) -> Floats:
    """Unit vectors of rays, whose take-off angles are from straight down."""
    azimuth, takeoff = np.broadcast_arrays(np.radians(azimuth_deg), np.radians(takeoff_deg))
    return np.stack([np.sin(takeoff) * np.cos(azimuth), np.sin(takeoff) * np.sin(azimuth), np.cos(takeoff)], -1)


def hemisphere(spacing_deg: float) -> tuple[Floats, Floats]:
    """Azimuths and angles from the vertical of directions spread evenly over a hemisphere, on a Fibonacci spiral."""
    index = np.arange(round(2 * np.pi / np.radians(spacing_deg) ** 2)) + 0.5
    return index * 180 * (3 - np.sqrt(5)) % 360, angle_deg(index / len(index))


def axis_of(vector: Floats) -> Axis:
    north, east, down = (-vector if vector[2] < -1e-12 else vector).tolist()
    trend_deg = round(float(np.degrees(np.arctan2(east, north))), 9) % 360
    return Axis(trend_deg, float(np.degrees(np.arctan2(abs(down), np.hypot(north, east)))))


def angle_deg(cosine: ArrayLike) -> Floats:
    return np.asarray(np.degrees(np.arccos(np.clip(cosine, -1, 1))))


def frames(normal: Floats, slip: Floats) -> Floats:
    """The P, T and B axes, as the rows of a rotation matrix."""
    p, t = (normal - slip) / np.sqrt(2), (normal + slip) / np.sqrt(2)
    return np.stack([p, t, np.cross(p, t)], -2)


def auxiliary_plane(strike_deg: float, dip_deg: float, rake_deg: float) -> Plane:
    """The other nodal plane: its normal is this plane's slip, and its slip is this plane's normal. All in degrees.

    >>> [round(angle, 1) for angle in auxiliary_plane(320, 35, 121)]
    [103.7, 60.6, 70.2]
    """
    normal, slip = normal_and_slip((strike_deg, dip_deg, rake_deg))
    return Plane(*planes_of(slip, normal).tolist())


def principal_axes(strike_deg: float, dip_deg: float, rake_deg: float) -> tuple[Axis, Axis, Axis]:
    """The pressure, tension and null axes of a double couple whose plane is given in degrees.

    With the normal n and the slip s, they are P = (n - s) / √2, T = (n + s) / √2 and B = P × T.
    """
    p, t, b = frames(*normal_and_slip((strike_deg, dip_deg, rake_deg)))
    return axis_of(p), axis_of(t), axis_of(b)


def rotation_deg(one: Floats, other: Floats) -> Floats:
    """The smallest rotation between two `frames`. A half turn about any of its axes leaves a double couple the same."""
    p, t, b = np.moveaxis((one * other).sum(-1), -1, 0)
    return angle_deg((np.maximum(p + np.abs(t + b), np.abs(t - b) - p) - 1) / 2)


def kagan_angle_deg(one_deg: ArrayLike, other_deg: ArrayLike) -> Floats:
    """The smallest rotation that takes one double couple to another (Kagan, 1991), in degrees from 0 to 120.

    Each argument is a strike, dip and rake in degrees, or rows of them, which are compared row by row.
    """
    return rotation_deg(frames(*normal_and_slip(one_deg)), frames(*normal_and_slip(other_deg)))


def p_radiation(plane_deg: ArrayLike, azimuth_deg: ArrayLike, takeoff_deg: ArrayLike) -> Floats:
    """The P amplitude along each ray r, 2 (r·n)(r·s), where n is the normal of the plane and s the slip.

    It runs from -1 to 1, and is positive for a compression. `plane_deg` is a strike, dip and rake. Azimuths are in
    degrees clockwise from north, and take-off angles in degrees from straight down.
    """
    normal, slip = normal_and_slip(plane_deg)
    rays = direction(azimuth_deg, takeoff_deg)
    return np.asarray(2 * (rays @ normal) * (rays @ slip))


def faulting_style(strike_deg: float, dip_deg: float, rake_deg: float) -> str:
    """The style of faulting of a plane that is given in degrees: "normal", "reverse" or "strike-slip".

    These apply where the steepest axis is P, T or B. The style begins with "oblique" if B plunges between 22.5° and
    60°.
    """
    p, t, b = (axis.plunge_deg for axis in principal_axes(strike_deg, dip_deg, rake_deg))
    steepest = "B" if b > max(p, t) else "P" if p > t else "T"
    pure, oblique = _STYLES[steepest]
    return oblique if 22.5 < b < 60 else pure
