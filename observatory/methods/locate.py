"""Locate each event from its own picks."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from catalog.records import ArrivalRecord, OriginRecord
from catalog.uncertainty import error_fields
from locator._jit import spread
from locator.location import Location, LocationError, Picks, locate_geiger
from locator.traveltime import LayeredModel, Station, TravelTimes, layered_times
from observatory.methods.base import Inputs, Method, Progress, Results, setting
from observatory.methods.observations import Network, Observed, PickSettings
from observatory.methods.outputs import write_arrivals, write_events

_new_arrival = partial(tuple.__new__, ArrivalRecord)  # three times as fast as its constructor
_CHUNK = 64
_WORTH_THREADS = 1000  # events; with fewer, threads cost more CPU than the second they save
_DEPTH: dict[str, Any] = {"ge": -9, "le": 800}


class LocateSettings(PickSettings):
    method: Literal["geiger"] = setting("geiger", "Method", "Geiger's iteration, from several starting points.")
    weighting: Literal["robust", "plain"] = setting(
        "robust", "Weighting", "Robust rejects blunders and allows for model error. Plain is weighted least squares."
    )
    fixed_depth_km: float | None = setting(None, "Fixed depth (km)", "Hold the depth here.", **_DEPTH)
    earth: Literal["spherical", "flat"] = setting("spherical", "Earth", "Flat matches the older programs.", folded=True)
    min_depth_km: float | None = setting(
        None, "Least depth (km)", "By default, that of the highest station.", folded=True, **_DEPTH
    )
    max_depth_km: float = setting(700, "Greatest depth (km)", "No event is put deeper.", folded=True, **_DEPTH)

    @model_validator(mode="after")
    def _depths_in_order(self) -> Self:
        if self.min_depth_km is not None and self.min_depth_km > self.max_depth_km:
            raise ValueError("the least depth is below the greatest")
        return self


def travel_times(inputs: Inputs, network: Network, settings: LocateSettings) -> TravelTimes:
    return layered_times(inputs.model.velocities, network.stations, flat=settings.earth == "flat", vp_vs=settings.vp_vs)


def locate_one(
    times: TravelTimes, network: Network, observed: Observed, settings: LocateSettings
) -> OriginRecord | str:
    top_km = network.top_km if settings.min_depth_km is None else settings.min_depth_km
    limits = (top_km, settings.max_depth_km) if settings.fixed_depth_km is None else (settings.fixed_depth_km,) * 2
    try:
        location = locate_geiger(
            times, observed.picks, robust=settings.weighting == "robust", min_depth_km=limits[0], max_depth_km=limits[1]
        )
    except LocationError as error:
        reasons = Counter(arrival.note for arrival in observed.set_aside)
        return "; ".join([str(error), *(f"{count} set aside ({note})" for note, count in reasons.items())])
    return origin_record(location, observed, settings.method)


def origin_record(location: Location, observed: Observed, method: str) -> OriginRecord:
    weights = location.weight.tolist()
    columns = (
        location.residual_s.tolist(),
        weights,
        location.distance_km.tolist(),
        location.azimuth_deg.tolist(),
        location.takeoff_deg.tolist(),
    )
    notes = ["" if weight else "rejected as a blunder" for weight in weights]
    arrivals = map(_new_arrival, zip([pick.id for pick in observed.used], *columns, notes, strict=True))
    east, north, down = location.covariance_km2.tolist()
    stations = observed.picks.station_index[location.weight > 0].tolist()
    return OriginRecord(
        time_s=location.time_s,
        latitude=location.latitude,
        longitude=location.longitude,
        depth_km=location.depth_km,
        method=method,
        rms_s=location.rms_s,
        gap_deg=location.gap_deg,
        nearest_km=location.nearest_km,
        station_count=len(set(stations)),
        phase_count=len(stations),
        time_error_s=location.time_error_s,
        flags=location.flags,
        quality={"model_error_s": location.model_error_s},
        arrivals=(*arrivals, *observed.set_aside),
        **error_fields([*east, *north[1:], down[2]]),
    )


def run(inputs: Inputs, settings: LocateSettings, progress: Progress) -> Results:
    network = Network(inputs.stations, inputs.model, settings)
    observed = [network.observe(event.picks) for event in inputs.events]
    progress(0.0, f"Locating {len(observed):,} events with {len(network.stations)} stations in {inputs.model.name}")
    times = travel_times(inputs, network, settings)

    def locate_chunk(chunk: Sequence[Observed]) -> list[OriginRecord | str]:
        return [locate_one(times, network, each, settings) for each in chunk]

    outcomes: list[OriginRecord | str] = []
    chunks = [observed[start : start + _CHUNK] for start in range(0, len(observed), _CHUNK)]
    for done in (spread if len(observed) > _WORTH_THREADS else map)(locate_chunk, chunks):
        outcomes += done
        progress(len(outcomes) / len(observed))
    return Results(outcomes, _summary([each for each in outcomes if isinstance(each, OriginRecord)]))


def _summary(origins: list[OriginRecord]) -> dict[str, Any]:
    reasons = Counter(arrival.note for origin in origins for arrival in origin.arrivals if arrival.note)
    return {
        "picks_used": sum(origin.phase_count or 0 for origin in origins),
        "picks_left_out": dict(reasons),
        "median_rms_s": round(float(np.median([origin.rms_s or 0.0 for origin in origins])), 4) if origins else None,
    }


def write(folder: Path, inputs: Inputs, results: Results) -> None:
    write_events(folder, inputs, results)
    write_arrivals(folder, inputs, results)


def warm() -> None:
    stations = [Station(str(index), 0.1 * (index % 2), 0.1 * (index // 2)) for index in range(4)]
    times, indices, waves = (
        layered_times(LayeredModel((0.0,), (6.0,)), stations),
        np.arange(4),
        np.zeros(4, dtype=np.int64),
    )
    locate_geiger(times, Picks(indices, waves, times.predict(0.02, 0.03, 5.0, indices, waves).time_s, np.ones(4)))


METHOD = Method(
    "locate",
    "Locate",
    "Locate each event from its own picks.",
    LocateSettings,
    run,
    ("events.csv", "arrivals.csv"),
    write,
    warm,
)
