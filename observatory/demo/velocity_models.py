"""The 3D velocity models of the Chacana demo: the published layers, and the true model of the simulation."""

from dataclasses import replace
from functools import cache
from typing import cast

import numpy as np

from catalog.presets import preset
from locator.geodesy import KM_PER_DEGREE
from locator.traveltime import GridModel, LayeredModel, Station, absorb_station_delay, grid_from_layers

BODY = (-0.405, -78.195, 1.0)  # the centre of the slow body: latitude, longitude and depth in km
_BASIN = Station("CH4", -0.461317, -78.217833, 4412)
_BASIN_DELAY_S = 0.3


@cache
def layered_grid() -> GridModel:
    """The published layers, on nodes."""
    layers = cast(LayeredModel, preset("chacana").velocities)
    return grid_from_layers(
        layers, np.arange(-5.0, 18.5), np.linspace(-0.62, -0.18, 45), np.linspace(-78.42, -77.98, 45)
    )


@cache
def true_model() -> GridModel:
    """The layers with a body that is 10% slow in P and 15% in S, and a basin under one station."""
    model = layered_grid()
    depth_km, latitude, longitude = np.meshgrid(*model.axes, indexing="ij", sparse=True)
    across_km = KM_PER_DEGREE * np.hypot(latitude - BODY[0], longitude - BODY[1])
    body = np.exp(-((across_km / 3.5) ** 2) - ((depth_km - BODY[2]) / 3) ** 2)
    assert model.vs_km_s is not None
    slowed = replace(model, vp_km_s=model.vp_km_s * (1 - 0.1 * body), vs_km_s=model.vs_km_s * (1 - 0.15 * body))
    return absorb_station_delay(slowed, _BASIN, _BASIN_DELAY_S).model
