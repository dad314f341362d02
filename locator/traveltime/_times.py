"""Travel times from any source to a set of stations."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from locator._geodesy import MEAN_RADIUS_KM, earth_fixed_km
from locator._jit import Floats, Integers
from locator.traveltime._medium import (
    BY_DEPTH,
    BY_EAST,
    DISTANCE,
    NO_BOUNDS,
    NO_GRIDS,
    RAY_COLUMNS,
    TIME,
    Medium,
    ray_angles,
    trace,
)
from locator.traveltime._models import DEFAULT_VP_VS, LayeredModel, P, S, Station, constant_layers
from locator.traveltime._rays import legs_from, tabulate_legs


@dataclass(frozen=True)
class Prediction:
    """First arrivals, a row for each station and wave asked for."""

    time_s: Floats
    gradient_s_km: Floats  # derivatives of the time by the source's position: east, north, down
    distance_km: Floats
    azimuth_deg: Floats
    takeoff_deg: Floats


class TravelTimes:
    """A velocity model made ready for a set of stations. Get one from `layered_times` or `grid_times`."""

    def __init__(self, stations: Sequence[Station], medium: Medium, keep: object = None, error_s: float = 0.0) -> None:
        self.stations = tuple(stations)
        self._medium, self._keep = medium, keep  # the medium points into grids, which must outlive it
        self._error_s = error_s  # of a P time, by the way that it is computed
        self._top_km = float(medium.stations[:, 2].min(initial=np.inf))

    def predict(
        self, latitude: float, longitude: float, depth_km: float, station_index: ArrayLike, wave: ArrayLike
    ) -> Prediction:
        """First arrivals of `wave` (P or S) at the stations of `station_index`, delays included."""
        paths = self._paths(station_index, wave)
        rays, angles = np.zeros((len(paths), RAY_COLUMNS)), np.empty((len(paths), 2))
        trace(self._medium, paths, float(latitude), float(longitude), float(depth_km), rays)
        ray_angles(rays, self._medium.curvature, float(depth_km), angles)
        return Prediction(rays[:, TIME], rays[:, BY_EAST : BY_DEPTH + 1], rays[:, DISTANCE], *angles.T)

    def _paths(self, station_index: ArrayLike, wave: ArrayLike) -> Integers:
        """Kernels do not check bounds."""
        waves = np.asarray(wave, dtype=np.int64)
        paths = np.ravel(2 * np.asarray(station_index, dtype=np.int64) + waves)
        if (waves >> 1).any() or (paths.view(np.uint64) >= 2 * len(self.stations)).any():
            raise ValueError("each station index must point into the stations, and each wave must be P or S")
        return paths


def layered_times(
    model: LayeredModel, stations: Sequence[Station], *, flat: bool = False, vp_vs: float = DEFAULT_VP_VS
) -> TravelTimes:
    """Direct and head waves in a 1D model, on a sphere unless `flat`. `vp_vs` gives Vs where the model has none."""
    curvature = 0.0 if flat else 1.0 / MEAN_RADIUS_KM
    own = [code for code in model.station_models if any(station.code == code for station in stations)]
    models = [model, *(model.station_models[code] for code in own)]
    stacks = [constant_layers(each, wave, vp_vs) for each in models for wave in (P, S)]
    counts = np.array([len(tops) for tops, _ in stacks], dtype=np.int64)
    most = int(counts.max())
    tops_km, speeds_km_s = np.zeros((2, len(stacks), most))
    tables = np.full((len(stacks), most, most, 2), np.inf)
    for index, (tops, speeds) in enumerate(stacks):
        tops_km[index, : len(tops)], speeds_km_s[index, : len(tops)] = tops, speeds
        tabulate_legs(tops_km[index], speeds_km_s[index], len(tops), curvature, tables[index])

    model_of = {code: index + 1 for index, code in enumerate(own)}
    profiles = np.array([2 * model_of.get(each.code, 0) + wave for each in stations for wave in (P, S)], dtype=np.int64)
    positions = station_table(stations)
    legs = np.full((len(profiles), most, 5), np.inf)
    for path, index in enumerate(profiles):
        depth_km = positions[path // 2, 2]
        legs_from(tops_km[index], speeds_km_s[index], counts[index], curvature, tables[index], depth_km, legs[path])
    medium = Medium(
        curvature,
        NO_BOUNDS,
        positions,
        delay_table(stations),
        profiles,
        counts,
        tops_km,
        speeds_km_s,
        tables,
        legs,
        *NO_GRIDS,
    )
    return TravelTimes(stations, medium)


def station_table(stations: Sequence[Station]) -> Floats:
    rows = [(float(each.latitude), float(each.longitude), -each.elevation_m / 1000) for each in stations]
    return np.array([(*row, *earth_fixed_km(row[0], row[1], 0.0), *earth_fixed_km(*row)) for row in rows]).reshape(
        -1, 9
    )


def delay_table(stations: Sequence[Station]) -> Floats:
    return np.array([(each.p_delay_s, each.s_delay_s) for each in stations], dtype=float).ravel()
