"""Velocity models and the first arrivals through them."""

from locator.traveltime._models import LayeredModel, P, S, Station
from locator.traveltime._times import Prediction, TravelTimes, layered_times

__all__ = ["LayeredModel", "P", "Prediction", "S", "Station", "TravelTimes", "layered_times"]
