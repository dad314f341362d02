"""Velocity models and the first arrivals through them."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from locator.traveltime._beneath import AbsorbedDelay, absorb_station_delay
from locator.traveltime._grid_model import GridModel, grid_from_layers
from locator.traveltime._models import DEFAULT_VP_VS, LayeredModel, P, S, Station, mean_layer_velocities

if TYPE_CHECKING:
    from locator.traveltime._grid_times import GridEstimate, estimate_grids, grid_times
    from locator.traveltime._plan import Volume, plan_volume
    from locator.traveltime._times import Prediction, TravelTimes, layered_times
else:

    def __getattr__(name: str) -> Any:
        """The solvers load numba, which reading and writing models does not need."""
        for module in ("_times", "_plan", "_grid_times") if name in __all__ else ():
            if hasattr(found := import_module(f"{__name__}.{module}"), name):
                return getattr(found, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


__all__ = [
    "DEFAULT_VP_VS",
    "AbsorbedDelay",
    "GridEstimate",
    "GridModel",
    "LayeredModel",
    "P",
    "Prediction",
    "S",
    "Station",
    "TravelTimes",
    "Volume",
    "absorb_station_delay",
    "estimate_grids",
    "grid_from_layers",
    "grid_times",
    "layered_times",
    "mean_layer_velocities",
    "plan_volume",
]
