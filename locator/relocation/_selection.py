"""hypoDD's limits on which stations a pair may use."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from locator._geodesy import local_axes
from locator.arrays import Floats
from locator.relocation._data import DifferentialTimes, Hypocentres, as_table, points_km
from locator.relocation._pairing import station_points
from locator.traveltime import Station


def _toward_stations(
    start: Hypocentres, stations: Sequence[Station], times: DifferentialTimes
) -> tuple[Floats, Floats]:
    """Earth-fixed vectors to each time's station: from its pair's midpoint, and from the centroid of all the events."""
    epicentres = points_km(as_table(start) * (1, 1, 0, 0))
    targets = station_points(stations)[times.station_index]
    midpoints = (epicentres[times.first_index] + epicentres[times.second_index]) / 2
    return targets - midpoints, targets - epicentres.mean(axis=0)


def within_distance_limits(
    start: Hypocentres,
    stations: Sequence[Station],
    times: DifferentialTimes,
    max_centroid_km: float | None,
    min_pair_km: float | None,
    max_pair_km: float | None,
) -> NDArray[np.bool_]:
    """For each differential time, whether its station is within hypoDD's limits of distance, which are in km.

    `max_centroid_km` counts from the centroid of all the events, and the other two from the midpoint of the pair. A
    limit of None or 0 does not apply.
    """
    from_pair, from_centroid = (np.linalg.norm(vectors, axis=1) for vectors in _toward_stations(start, stations, times))
    return np.asarray(
        (from_centroid <= (max_centroid_km or np.inf))
        & (from_pair >= (min_pair_km or 0))
        & (from_pair <= (max_pair_km or np.inf))
    )


def within_gap_limit(
    start: Hypocentres, stations: Sequence[Station], times: DifferentialTimes, max_gap_deg: float
) -> NDArray[np.bool_]:
    """For each differential time, whether the stations of its pair leave a gap of at most `max_gap_deg` degrees."""
    east, north, _ = local_axes(float(start.latitude[0]), float(start.longitude[0]))
    toward = _toward_stations(start, stations, times)[0]
    azimuths = np.degrees(np.arctan2(toward @ east, toward @ north))
    pairs = np.unique(times.first_index.astype(np.int64) << 32 | times.second_index, return_inverse=True)[1]
    order = np.lexsort((azimuths, pairs))
    starts = np.flatnonzero(np.diff(pairs[order], prepend=-1))
    following = np.roll(azimuths[order], -1)
    following[np.r_[starts[1:], len(order)] - 1] = azimuths[order][starts] + 360
    return np.asarray(np.maximum.reduceat(following - azimuths[order], starts)[pairs] <= max_gap_deg)
