"""A double couple on the lower hemisphere, in equal area."""

import numpy as np

from locator.mechanisms import principal_axes

_HALF_TURN = np.radians(np.arange(0, 180, 5))[:, None]


def compressions(plane_deg: tuple[float, float, float]) -> str:
    """The quadrants of compression as an SVG path for the even-odd rule: north up, with the rim at a radius of 100.

    A ray is a compression if it lies ahead of just one of the nodal planes, taking P + T and P - T as their normals.
    What lies ahead of a plane is bounded by its trace and by the half of the rim toward which its normal points.
    """
    trend, plunge = np.radians([(axis.trend_deg, axis.plunge_deg) for axis in principal_axes(*plane_deg)[:2]]).T
    p, t = np.c_[np.cos(plunge) * np.cos(trend), np.cos(plunge) * np.sin(trend), np.sin(plunge)]
    path = ""
    for north, east, down in ((p + t) / np.sqrt(2), (p - t) / np.sqrt(2)):
        toward = np.arctan2(east, north)
        ahead, strike = np.array([[np.cos(toward), np.sin(toward), 0], [-np.sin(toward), np.cos(toward), 0]])
        dip = -down * ahead + np.array([0, 0, np.hypot(north, east)])
        rays = np.r_[
            np.cos(_HALF_TURN) * strike + np.sin(_HALF_TURN) * dip,
            -np.cos(_HALF_TURN) * strike + np.sin(_HALF_TURN) * ahead,
        ]
        points = 100 * rays[:, :2] / np.sqrt(1 + rays[:, 2:])
        path += "M" + "L".join(f"{x:z.0f},{-y:z.0f}" for y, x in points) + "z"
    return path
