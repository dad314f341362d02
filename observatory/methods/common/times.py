"""Travel times for a method, in whatever kind of model it is given."""

import time
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
import psutil

from catalog.errors import InputError
from catalog.records import StationRecord
from catalog.records.inventory import sensor_elevation_m
from locator.relocation import Hypocentres, PickTable
from locator.traveltime import (
    GridModel,
    LayeredModel,
    P,
    S,
    Station,
    TravelTimes,
    Volume,
    estimate_grids,
    grid_from_layers,
    grid_times,
    layered_times,
    plan_volume,
)
from observatory.methods.base import Inputs, Progress
from observatory.methods.common import grid_cache
from observatory.methods.common.observations import PickSettings
from observatory.methods.settings import setting

_HALF_SPACE = LayeredModel((0.0,), (6.0,))


class TimeSettings(PickSettings):
    earth: Literal["spherical", "flat"] = setting(
        "spherical", "Earth", "Flat matches older programs, in 1D models.", folded=True
    )
    grid_spacing_km: float | None = setting(
        None,
        "Grid spacing (km)",
        "Of travel-time grids in a 3D model. By default it follows the model.",
        folded=True,
        ge=0.001,
        le=100,
    )


def sites(stations: Sequence[StationRecord]) -> list[Station]:
    return [Station(each.code, each.latitude, each.longitude, sensor_elevation_m(each)) for each in stations]


def volume_of(model: GridModel, stations: Sequence[StationRecord], spacing_km: float | None = None) -> Volume:
    """It follows the whole network and not the selection, so an event's location does not depend on its company."""
    return plan_volume(model, sites(stations), spacing_km)


def travel_times(
    inputs: Inputs, stations: Sequence[Station], settings: TimeSettings, progress: Progress
) -> tuple[TravelTimes, dict[str, Any]]:
    """The travel times, and what the summary should say of their grids."""
    model = inputs.model.velocities
    if isinstance(model, LayeredModel):
        return layered_times(model, stations, flat=settings.earth == "flat", vp_vs=settings.vp_vs), {}
    if settings.earth == "flat":
        raise InputError("a 3D model lies on the real Earth; a flat one is for 1D models")
    started, waves = time.process_time(), (P, S) if settings.phases == "PS" else (P,)
    volume = volume_of(model, inputs.stations, settings.grid_spacing_km)
    try:
        estimate = estimate_grids(model, stations, volume, waves=waves)
    except ValueError as error:
        raise InputError(str(error)) from None
    size = f"{estimate.grids} travel-time grids of {estimate.stored_bytes / 2**20:,.0f} MB in all"
    memory = psutil.virtual_memory().total
    if estimate.stored_bytes + estimate.working_bytes > 0.8 * memory:
        need_gb = (estimate.stored_bytes + estimate.working_bytes) / 2**30
        raise InputError(
            f"{size} need {need_gb:.1f} GB of memory, and there are {memory / 2**30:.1f}; set a wider grid spacing"
        )
    progress(0.0, f"{size}, {volume.horizontal_km:.2g} km by {volume.vertical_km:.2g} km")
    times = grid_times(
        model,
        stations,
        volume,
        vp_vs=settings.vp_vs,
        waves=waves,
        store=grid_cache.fetch,
        progress=lambda share: progress(0.3 * share),
    )
    summary = {
        "grids": estimate.grids,
        "grid_nodes": estimate.nodes,
        "grid_mb": round(estimate.stored_bytes / 2**20, 1),
    }
    return times, summary | {"grid_cpu_s": round(time.process_time() - started, 4)}


def warm_up_times(inputs: Inputs | None, grids: bool = True) -> TravelTimes:
    """Four stations, for compiling a method's kernels. The grid solver is compiled too, unless the inputs are 1D."""
    stations = [Station(str(index), 0.1 * (index % 2), 0.1 * (index // 2)) for index in range(4)]
    if grids and (inputs is None or isinstance(inputs.model.velocities, GridModel)):
        grid = grid_from_layers(_HALF_SPACE, (0, 10), (0, 0.1), (0, 0.1))
        grid_times(grid, stations[:1], plan_volume(grid, stations, 5.0))
    return layered_times(_HALF_SPACE, stations)


def warm_up_catalogue() -> tuple[LayeredModel, Sequence[Station], Hypocentres, PickTable]:
    """Two events under the same four stations."""
    times, start = (
        warm_up_times(None, grids=False),
        Hypocentres(*np.array([(0.02, 0.03), (0.04, 0.04), (5, 5), (0, 0)])),
    )
    events, stations, waves = np.indices((2, 4, 2)).reshape(3, -1)
    picks = PickTable(
        events, stations, waves, times.predict(0.02, 0.04, 5.0, stations, waves).time_s, np.full(16, 0.05)
    )
    return _HALF_SPACE, times.stations, start, picks
