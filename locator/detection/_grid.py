"""A grid of trial sources that follows the stations: dense among them, and sparser outside the network."""

import numpy as np

from locator._geodesy import KM_PER_DEGREE
from locator.arrays import Floats
from locator.traveltime import TravelTimes

_NODES_ACROSS = 33
_NODES_DOWN = 10


def trial_sources(times: TravelTimes, reach: float) -> tuple[Floats, Floats]:
    """Each node's latitude, longitude and depth, and the distance to its neighbours. `reach` is in network radii."""
    latitudes, longitudes = np.array([(station.latitude, station.longitude) for station in times.stations]).T
    latitude, longitude = float(np.median(latitudes)), longitudes[0]
    degree_km = KM_PER_DEGREE * max(np.cos(np.radians(latitude)), 0.02)
    east_km, north_km = ((longitudes - longitude + 180) % 360 - 180) * degree_km, (latitudes - latitude) * KM_PER_DEGREE
    middle_km = float(np.median(east_km))
    radius_km = max(float(np.percentile(np.hypot(east_km - middle_km, north_km), 85)), 0.2)
    across_km = reach * radius_km * np.sinh(np.linspace(-2.5, 2.5, _NODES_ACROSS)) / np.sinh(2.5)
    deepest_km = min(max(2.5 * radius_km, 15), 300)
    down_km = times._top_km + deepest_km * np.sinh(np.linspace(0.2, 3, _NODES_DOWN)) / np.sinh(3)
    east, north, down = np.indices((_NODES_ACROSS, _NODES_ACROSS, _NODES_DOWN)).reshape(3, -1)
    nodes = (
        np.clip(latitude + across_km[north] / KM_PER_DEGREE, -90, 90),
        (longitude + (middle_km + across_km[east]) / degree_km + 180) % 360 - 180,
        down_km[down],
    )
    steps_km = np.gradient(across_km)
    return np.transpose(nodes), np.hypot(np.hypot(steps_km[east], steps_km[north]), np.gradient(down_km)[down] / 2)
