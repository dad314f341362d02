"""Changing the velocities beneath one station so that they explain its delay (Fuentes, 2015, section 4.3.2)."""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from locator.messages import Message
from locator.traveltime._grid_model import GridModel
from locator.traveltime._models import P, Station

_THICKNESSES_KM = (2.0, 4.0, 8.0)
_FACTORS = (0.4, 1.35)  # the limits of the change of velocity: beyond them, a thicker layer is tried


@dataclass(frozen=True)
class AbsorbedDelay:
    """A 3D model whose velocities beneath one station were changed to explain its delay."""

    model: GridModel
    """The changed model."""
    bottom_km: float
    """The depth of the deepest node that was changed, in km below sea level."""
    old_vp_km_s: float
    """The mean Vp from the station down to that depth before the change, in km/s."""
    new_vp_km_s: float
    """That mean after the change, in km/s."""


def absorb_station_delay(model: GridModel, station: Station, delay_s: float) -> AbsorbedDelay:
    """Scale the velocities beneath a station so that a vertical P ray arrives `delay_s` seconds later.

    This follows Fuentes (2015), section 4.3.2. The station's column of nodes and its eight neighbours are scaled by one
    factor, in Vp and Vs alike. The change reaches 2, 4 or 8 km below the station: the first for which the factor lies
    between 0.4 and 1.35. Raises ValueError if there is none, or if the station is outside the model.
    """
    place = station.latitude, float(model._near(station.longitude))
    if not all(axis[0] <= value <= axis[-1] for axis, value in zip(model.axes[1:], place, strict=True)):
        raise ValueError(Message("the station lies outside the model"))
    j, i = (int(np.abs(axis - value).argmin()) for axis, value in zip(model.axes[1:], place, strict=True))
    rows = slice(max(j - 1, 0), j + 2)
    columns = slice(max(i - 1, 0), i + 2)
    surface_km = -station.elevation_m / 1000
    patch = GridModel(
        model.depth_km,
        model.latitude[rows],
        model.longitude[columns],
        model.vp_km_s[:, rows, columns],
        None,
        model.blocks,
    )

    for thickness_km in _THICKNESSES_KM:
        levels = max(
            int(np.searchsorted(model.depth_km, surface_km + thickness_km, "right")),
            int(np.searchsorted(model.depth_km, surface_km)) + 1,
        )
        levels = min(levels, len(model.depth_km))
        ends_km = (
            surface_km,
            max(float(model.depth_km[min(levels, len(model.depth_km) - 1)]), surface_km + thickness_km),
        )
        wanted_s = _vertical_time_s(patch, place, ends_km, levels, 1.0) + delay_s

        def miss_s(
            factor: float, ends_km: tuple[float, float] = ends_km, levels: int = levels, wanted_s: float = wanted_s
        ) -> float:
            return _vertical_time_s(patch, place, ends_km, levels, factor) - wanted_s

        if miss_s(_FACTORS[0]) > 0 > miss_s(_FACTORS[1]):
            factors = np.ones(model.vp_km_s.shape, np.float32)
            factors[:levels, rows, columns] = factor = scipy.optimize.brentq(miss_s, *_FACTORS, xtol=1e-5)
            changed = replace(
                model,
                vp_km_s=model.vp_km_s * factors,
                vs_km_s=None if model.vs_km_s is None else model.vs_km_s * factors,
            )
            bottom_km = float(model.depth_km[levels - 1])
            old = float(patch.sample(P, np.linspace(surface_km, max(bottom_km, surface_km), 50), *place).mean())
            return AbsorbedDelay(changed, bottom_km, old, old * factor)
    raise ValueError(Message("no plausible velocity near the surface gives this delay"))


def _vertical_time_s(
    patch: GridModel, place: tuple[float, float], ends_km: tuple[float, float], levels: int, factor: float
) -> float:
    speeds = patch.vp_km_s.copy()
    speeds[:levels] *= factor
    edges_km = np.linspace(*ends_km, 401)
    column = replace(patch, vp_km_s=np.clip(speeds, 0.06, 14)).sample(P, (edges_km[1:] + edges_km[:-1]) / 2, *place)
    return float((edges_km[1] - edges_km[0]) * (1 / column.astype(float)).sum())
