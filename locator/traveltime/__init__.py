"""Velocity models and the first arrivals through them."""

from locator.traveltime._grid_model import GridModel, grid_from_layers
from locator.traveltime._grid_times import GridEstimate, estimate_grids, grid_times
from locator.traveltime._models import LayeredModel, P, S, Station
from locator.traveltime._plan import Volume, plan_volume
from locator.traveltime._times import Prediction, TravelTimes, layered_times

__all__ = [
    "GridEstimate",
    "GridModel",
    "LayeredModel",
    "P",
    "Prediction",
    "S",
    "Station",
    "TravelTimes",
    "Volume",
    "estimate_grids",
    "grid_from_layers",
    "grid_times",
    "layered_times",
    "plan_volume",
]
