"""The rays from each event to the stations that read a polarity, in the model that its origin was found in."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from catalog.records import ModelRecord, OriginRecord, ReversalRecord
from locator.arrays import Floats
from locator.messages import Message
from locator.traveltime import GridModel, P, TravelTimes, Volume
from observatory.methods.base import NO_MODEL, Inputs, Progress
from observatory.methods.common.observations import Network
from observatory.methods.common.times import TimeSettings, travel_times, volume_of
from observatory.methods.locate.run import locate_one, method_of
from observatory.methods.locate.settings import LocateSettings
from observatory.methods.mechanism.motions import Ray, polarity_picks, rays_of_arrivals
from observatory.methods.settings import setting

_KM_PER_DEGREE = 111.2


class RaySettings(TimeSettings):
    angles: Literal["origin", "model"] = setting(
        "origin",
        "Take-off angles",
        "Origin uses each origin's own model or angles, where it has them. Model always uses the chosen one.",
    )


@dataclass(frozen=True)
class RayContext:
    """What a project knows besides its events. The mappings are by the event's id."""

    reversals: Sequence[ReversalRecord] = ()
    models: Mapping[str, ModelRecord] = field(default_factory=dict)
    origins: Mapping[str, int | None] = field(default_factory=dict)
    upright: frozenset[str] = frozenset()  # picks whose polarity was read in the picker


@dataclass(frozen=True)
class TracedRays:
    rays: Mapping[str, Ray | str] = field(default_factory=dict)  # by station
    located: OriginRecord | None = None  # if the event had no origin
    problem: str = ""  # why there are no rays


def trace_all(
    inputs: Inputs, context: RayContext, settings: RaySettings, progress: Progress
) -> tuple[list[TracedRays], dict[str, Any]]:
    """The rays of each event, and what the summary should say of travel-time grids."""
    found = [TracedRays()] * len(inputs.events)
    grids = dict[str, Any]()
    groups: dict[int, tuple[ModelRecord, list[int]]] = {}
    for index, event in enumerate(inputs.events):
        if not (picks := polarity_picks(event)):
            continue
        origin_model = context.models.get(event.id) if settings.angles == "origin" else None
        given = rays_of_arrivals(event)
        model = origin_model or inputs.model
        complete = all(pick.station in given for pick in picks)
        if model is NO_MODEL or not inputs.stations:
            found[index] = TracedRays(
                given, problem="" if given else Message("take-off angles need stations and a velocity model")
            )
        elif complete and not origin_model and settings.angles == "origin":
            found[index] = TracedRays(given)
        else:
            groups.setdefault(id(model), (model, []))[1].append(index)
    for model, indices in groups.values():
        progress(
            0.0,
            Message.plural(
                "Tracing the rays of {count:,} event in {model}",
                "Tracing the rays of {count:,} events in {model}",
                len(indices),
                model=model.name,
            ),
        )
        group = replace(inputs, events=[inputs.events[index] for index in indices], model=model)
        traced, figures = _trace_group(group, settings, progress)
        grids = {name: grids.get(name, 0) + figures.get(name, 0) for name in grids | figures}
        for index, event_rays in zip(indices, traced, strict=True):
            found[index] = event_rays
    return found, grids


def _trace_group(inputs: Inputs, settings: RaySettings, progress: Progress) -> tuple[list[TracedRays], dict[str, Any]]:
    network = Network(inputs.stations, inputs.model, settings)
    model = inputs.model.velocities
    locating = LocateSettings(**{name: getattr(settings, name) for name in TimeSettings.model_fields})
    observed = [None if event.origins else network.observe(event.picks) for event in inputs.events]
    numbers = [
        {pick.station: network.number(pick.network, pick.station, pick.time_s) for pick in polarity_picks(event)}
        for event in inputs.events
    ]
    waves = settings if any(observed) else settings.model_copy(update={"phases": "P"})
    times, grids = travel_times(inputs, network.stations, waves, progress)
    volume = volume_of(model, inputs.stations, settings.grid_spacing_km) if isinstance(model, GridModel) else None
    found = []
    for event, picks, stations in zip(inputs.events, observed, numbers, strict=True):
        origin = locate_one(times, network, picks, locating, method_of(inputs, locating)) if picks else event.origins[0]
        if isinstance(origin, str):
            found.append(TracedRays(problem=Message("not located: {reason}", reason=Message.term(origin))))
        elif origin.depth_km is None:
            found.append(TracedRays(problem=Message("its origin has no depth")))
        elif volume and not _inside(origin, volume):
            found.append(TracedRays(problem=Message("its origin lies outside the 3D model")))
        else:
            found.append(TracedRays(_rays(times, origin, stations), origin if picks else None))
    return found, grids


def _inside(origin: OriginRecord, volume: Volume, slack: float = 1e-6) -> bool:
    return (
        volume.south - slack <= origin.latitude <= volume.north + slack
        and (origin.longitude - volume.west + slack) % 360 <= volume.east - volume.west + 2 * slack
        and volume.top_km - slack <= (origin.depth_km or 0) <= volume.bottom_km + slack
    )


def _error_axes_km(origin: OriginRecord) -> Floats:
    """The half-axes of the origin's standard error ellipsoid, as rows of east, north and down."""
    if origin.covariance_km2:
        covariance = np.array(origin.covariance_km2)[[[0, 1, 2], [1, 3, 4], [2, 4, 5]]]
        variances, vectors = np.linalg.eigh(np.nan_to_num(covariance))
        return np.asarray((vectors * np.sqrt(variances.clip(0, 100**2))).T)
    across_km = origin.horizontal_error_km or 0.0
    return np.diag([across_km, across_km, origin.depth_error_km or 0.0])


def _rays(times: TravelTimes, origin: OriginRecord, stations: Mapping[str, int | str]) -> dict[str, Ray | str]:
    """An angle's variance sums, over the error ellipsoid's axes, its mean square change at their two ends."""
    known = {code: number for code, number in stations.items() if isinstance(number, int)}
    rays: dict[str, Ray | str] = {code: why for code, why in stations.items() if isinstance(why, str)}
    if not known:
        return rays
    axes_km = _error_axes_km(origin)
    east_km = _KM_PER_DEGREE * np.cos(np.radians(origin.latitude))
    offsets_km = np.vstack([np.zeros(3), axes_km, -axes_km])
    km_per_unit = max(east_km, 1), _KM_PER_DEGREE, 1
    places = (origin.longitude, origin.latitude, origin.depth_km or 0.0) + offsets_km / km_per_unit
    tried = [times.predict(np.clip(y, -90, 90), x, z, list(known.values()), P) for x, y, z in places.tolist()]
    # A ray leaves against the gradient of its time, which in 3D need not point at the station.
    angles_deg = np.array(
        [
            [np.degrees(np.arctan2(*-prediction.gradient_s_km[:, :2].T)) % 360, prediction.takeoff_deg]
            for prediction in tried
        ]
    )
    errors_deg = np.sqrt(np.nansum(((angles_deg[1:] - angles_deg[0] + 180) % 360 - 180) ** 2, axis=0) / 2)
    for code, row in zip(known, np.transpose([*angles_deg[0], tried[0].distance_km, *errors_deg]), strict=True):
        rays[code] = Ray(*row.tolist()) if np.isfinite(row).all() else Message("no ray reaches the station")
    return rays
