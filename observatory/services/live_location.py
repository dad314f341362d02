"""What the picker shows after each pick: the location, the arrivals that it predicts, and the Wadati diagram."""

from collections.abc import Collection
from typing import Any

import numpy as np

from catalog.records import OriginRecord, as_dict
from catalog.records.uncertainty import ellipse_of
from locator.traveltime import P, S, TravelTimes
from observatory.methods.base import Inputs, Progress
from observatory.methods.common.observations import Network, Observed
from observatory.methods.common.times import travel_times
from observatory.methods.locate.run import locate_one, method_of
from observatory.methods.locate.settings import LocateSettings
from observatory.methods.wadati.run import fit_pairs, pairs_of


def live_location(
    inputs: Inputs, settings: LocateSettings, recorded: Collection[str], progress: Progress
) -> dict[str, Any]:
    """Locate one event, and predict its arrivals at the stations that have picks or are `recorded`.

    If the event cannot be located, the arrivals are predicted from its stored origin.
    """
    [event] = inputs.events
    network = Network(inputs.stations, inputs.model, settings)
    observed = network.observe(event.picks)
    codes = {*recorded, *(pick.station for pick in event.picks)}
    shown = [station for station in inputs.stations if station.code in codes]
    found = {
        f"{station.network}.{station.code}": network.number(station.network, station.code, event.time_s or 0.0)
        for station in shown
    }
    numbers = {key: number for key, number in found.items() if isinstance(number, int)}
    times, _ = travel_times(inputs, network.stations, settings, progress)
    outcome = locate_one(times, network, observed, settings, method_of(inputs, settings))
    origin = outcome if isinstance(outcome, OriginRecord) else None
    source = origin or next(iter(event.origins), None)
    return {
        "origin": origin and as_dict(origin),
        "reason": None if origin else outcome,
        "ellipse": as_dict(ellipse_of(origin.covariance_km2)) if origin and origin.covariance_km2 else None,
        "source": source and {"time_s": source.time_s, "latitude": source.latitude, "longitude": source.longitude},
        "predicted": _predicted(times, source, numbers) if source else {},
        "wadati": _wadati(observed),
    }


def _predicted(times: TravelTimes, source: OriginRecord, numbers: dict[str, int]) -> dict[str, dict[str, float]]:
    position = source.latitude, source.longitude, source.depth_km or 0.0
    indices = list(numbers.values())
    p, s = (times.predict(*position, indices, np.full(len(indices), wave)) for wave in (P, S))
    return {
        key: {
            "P": source.time_s + p.time_s[row],
            "S": source.time_s + s.time_s[row],
            "distance_km": p.distance_km[row],
            "azimuth_deg": p.azimuth_deg[row],
        }
        for row, key in enumerate(numbers)
    }


def _wadati(observed: Observed) -> dict[str, Any]:
    pairs = pairs_of(observed)
    fit = fit_pairs(pairs)
    points = [
        {"station": p.station, "pick_id": s.id, "p_s": p.time_s, "lag_s": s.time_s - p.time_s, "outlier": outlier}
        for (_, _, p, s, _, _), outlier in zip(
            pairs, fit.outlier.tolist() if fit else [False] * len(pairs), strict=True
        )
    ]
    line = {"vp_vs": fit.vp_vs, "error": fit.error, "origin_time_s": float(fit.origin_time_s[0])} if fit else {}
    return {"points": points, **line}
