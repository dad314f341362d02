"""Locate each event from its own picks."""

from collections import Counter
from typing import Any

import numpy as np

from catalog.errors import InputError
from catalog.records import OriginRecord
from locator.location import LocationError, MaxiLocation, Picks, locate_edt, locate_geiger, locate_maxi
from locator.traveltime import GridModel, TravelTimes
from observatory.methods.base import Inputs, Progress, Results, silent
from observatory.methods.common.observations import Network, Observed
from observatory.methods.common.origins import OUT, OUTLIER_NOTE, origin_record, summarise_origins
from observatory.methods.common.times import travel_times, warm_up_times
from observatory.methods.locate.settings import LocateSettings

_CHUNK, _SHARED = 32, 250
_WORTH_SHARING = 2000  # events; with fewer, threads and workers cost more CPU than the time they save


def method_of(inputs: Inputs, settings: LocateSettings) -> str:
    if settings.method != "auto":
        return settings.method
    return "edt" if isinstance(inputs.model.velocities, GridModel) and settings.weighting == "robust" else "geiger"


def locate_one(
    times: TravelTimes, network: Network, observed: Observed, settings: LocateSettings, method: str
) -> OriginRecord | str:
    top_km = network.top_km if settings.min_depth_km is None else settings.min_depth_km
    least, most = (top_km, settings.max_depth_km) if settings.fixed_depth_km is None else (settings.fixed_depth_km,) * 2
    limits: dict[str, Any] = {"min_depth_km": least, "max_depth_km": most}
    try:
        if method == "maxi":
            own: dict[str, Any] = {name: getattr(settings, name) for name in ("terr_s", "node_spacing_km", "v2_margin")}
            return _maxi_origin(locate_maxi(times, observed.picks, **own, **limits), observed)
        if method == "edt":
            location = locate_edt(times, observed.picks, **limits)
        else:
            location = locate_geiger(times, observed.picks, robust=settings.weighting == "robust", **limits)
    except LocationError as error:
        reasons = Counter(arrival.note for arrival in observed.set_aside)
        return "; ".join([str(error), *(f"{count} set aside ({note})" for note, count in reasons.items())])
    return origin_record(location, observed, method, {"model_error_s": location.model_error_s})


def _maxi_origin(found: MaxiLocation, observed: Observed) -> OriginRecord:
    quality = {
        "q_edt": round(found.q_edt, 4),
        "intersections": found.intersections,
        "v1_v3_distance_km": round(found.v1_v3_distance_km, 3),
        "v2_size_km": round(max(found.v2_km), 3),
        "model_error_s": found.location.model_error_s,
    }
    notes = [
        ("" if weight else OUTLIER_NOTE) if is_in else OUT
        for is_in, weight in zip(found.is_in, found.location.weight, strict=True)
    ]
    return origin_record(found.location, observed, "maxi", quality, notes)


class EventLocator:
    def __init__(self, inputs: Inputs, settings: LocateSettings, progress: Progress = silent) -> None:
        self.network, self.method = Network(inputs.stations, inputs.model, settings), method_of(inputs, settings)
        self._settings, self._ids = settings, [event.id for event in inputs.events]
        self._observed = [self.network.observe(event.picks) for event in inputs.events]
        self._times, self.grids = travel_times(inputs, self.network.stations, settings, progress)

    def pieces(self, size: int) -> list[tuple[int, list[str]]]:
        return [(start, self._ids[start : start + size]) for start in range(0, len(self._ids), size)]

    def __call__(self, piece: tuple[int, list[str]]) -> list[OriginRecord | str]:
        start, ids = piece
        if self._ids[start : start + len(ids)] != ids:
            raise InputError("the selection has changed since the job began")
        observed = self._observed[start : start + len(ids)]
        return [locate_one(self._times, self.network, each, self._settings, self.method) for each in observed]


def run(inputs: Inputs, settings: LocateSettings, progress: Progress) -> Results[None]:
    locator, count = EventLocator(inputs, settings, progress), len(inputs.events)
    begun, stations = 0.3 if locator.grids else 0.0, len(locator.network.stations)
    progress(begun, f"Locating {count:,} events with {stations} stations in {inputs.model.name}, by {locator.method}")
    outcomes: list[OriginRecord | str] = []
    for done in (
        inputs.share(locator, locator.pieces(_SHARED))
        if count > _WORTH_SHARING
        else map(locator, locator.pieces(_CHUNK))
    ):
        outcomes += done
        progress(begun + (1 - begun) * len(outcomes) / count)
    origins = [each for each in outcomes if isinstance(each, OriginRecord)]
    return Results(outcomes, {"method": locator.method, **summarise_origins(origins), **locator.grids}, {}, None)


def warm(inputs: Inputs | None, settings: LocateSettings | None) -> None:
    times, indices, waves = warm_up_times(inputs), np.arange(4), np.zeros(4, dtype=np.int64)
    picks = Picks(indices, waves, times.predict(0.02, 0.03, 5.0, indices, waves).time_s, np.full(4, 0.05))
    solvers: dict[str, Any] = {"geiger": locate_geiger, "edt": locate_edt, "maxi": locate_maxi}
    for name in [method_of(inputs, settings)] if inputs and settings else solvers:
        solvers[name](times, picks)
