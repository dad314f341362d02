"""Three-dimensional tomography."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
import psutil

from catalog.errors import InputError
from catalog.records import ModelRecord, as_dict
from locator.inversion import Nodes, Tomogram, plan_nodes, tomography
from locator.messages import Message
from locator.relocation import DifferentialTimes
from observatory.methods.base import Inputs, Progress, Results
from observatory.methods.common.differences import MIN_COEFFICIENT, as_arrays, number_stations
from observatory.methods.common.inversions import (
    TOMOGRAPHY_SUFFIX,
    model_name,
    outcomes_of,
    parse_numbers,
    select_usable_events,
    summary_of,
    terms_by_code,
    top_km,
    usable_events_message,
)
from observatory.methods.common.observations import Network
from observatory.methods.common.origins import OUTLIER_NOTE
from observatory.methods.common.pairs import StartingEvents
from observatory.methods.common.reasons import FLAT_EARTH_IN_3D
from observatory.methods.common.times import MAX_MEMORY_SHARE, travel_times, warm_up_catalogue
from observatory.methods.invert_1d.run import warm as warm_1d
from observatory.methods.tomography.fields import appraisal_fields, ray_arrays
from observatory.methods.tomography.settings import TomographySettings

_BYTES_PER_NODE = 6000
_BYTES_PER_RAY_NODE = 40


def _nodes(inputs: Inputs, network: Network, started: StartingEvents, settings: TomographySettings) -> Nodes:
    try:
        planned = plan_nodes(
            inputs.model.velocities,
            network.stations,
            started.hypocentres,
            started.picks,
            spacing_km=settings.spacing_km,
            vertical_km=settings.vertical_spacing_km,
        )
        given: dict[str, Any] = {
            "depth_km": np.array(parse_numbers(settings.node_depths_km)),
            "latitude": np.array(parse_numbers(settings.node_latitudes)),
            "longitude": np.unwrap(parse_numbers(settings.node_longitudes), period=360),
        }
        nodes = replace(planned, **{name: axis for name, axis in given.items() if len(axis)})
    except ValueError as error:
        raise InputError(str(error)) from None
    start = started.hypocentres
    places = start.depth_km, start.latitude, nodes.longitude[0] + (start.longitude - nodes.longitude[0]) % 360
    axes = nodes.depth_km, nodes.latitude, nodes.longitude
    if not np.all([(axis[0] <= at) & (at <= axis[-1]) for axis, at in zip(axes[1:], places[1:], strict=True)], 0).any():
        raise InputError(
            Message("no event lies within these nodes' latitudes and longitudes; west and south are negative")
        )
    needed_bytes = _BYTES_PER_NODE * nodes.size + _BYTES_PER_RAY_NODE * len(started.records) * 1.5 * sum(nodes.shape)
    memory_bytes = psutil.virtual_memory().total
    if needed_bytes > MAX_MEMORY_SHARE * memory_bytes:
        raise InputError(
            Message(
                "{nodes:,} nodes and {picks:,} picks need about {needed_gb:.1f} GB of memory, "
                "and there are {memory_gb:.1f}; set a wider node spacing",
                nodes=nodes.size,
                picks=len(started.records),
                needed_gb=needed_bytes / 2**30,
                memory_gb=memory_bytes / 2**30,
            )
        )
    return nodes


def _differences(
    inputs: Inputs,
    started: StartingEvents,
    stations: dict[str, int | str],
    settings: TomographySettings,
    left_out: Counter[str],
) -> DifferentialTimes:
    """Catalogue differences say nothing that the picks do not. Given times count from the origins that came in."""
    records = [record for record in inputs.differences if record.correlated and settings.differential_times == "use"]
    given_s = np.array([inputs.events[index].time_s for index in started.indices])
    as_given = replace(started, hypocentres=replace(started.hypocentres, time_s=given_s))
    times = as_arrays(records, inputs, as_given, stations, settings.phases == "P", MIN_COEFFICIENT, left_out)
    later_s = given_s - started.hypocentres.time_s
    return replace(times, time_s=times.time_s + later_s[times.first_index] - later_s[times.second_index])


def run(inputs: Inputs, settings: TomographySettings, progress: Progress) -> Results[None]:
    if settings.earth == "flat":
        raise InputError(FLAT_EARTH_IN_3D)
    network = Network(inputs.stations, inputs.model, settings)
    observed = [network.observe(event.picks) for event in inputs.events]
    numbered = number_stations(inputs, network)
    times, grids = travel_times(
        inputs, network.stations, settings, lambda share, message="", curves=(): progress(0.1 * share, message)
    )
    started = select_usable_events(observed, network, times, settings)
    left_out = Counter[str]()
    nodes = _nodes(inputs, network, started, settings)
    differences = _differences(inputs, started, numbered, settings, left_out)
    progress(0.03, usable_events_message(started))
    found = tomography(
        inputs.model.velocities,
        network.stations,
        started.hypocentres,
        started.picks,
        differences,
        nodes=nodes,
        damping=settings.damping,
        smoothing_km=settings.smoothing_km,
        solve_ratio=settings.s_unknown == "ratio",
        station_terms=settings.station_terms == "solve",
        checker_km=settings.checker_km,
        vp_vs=settings.vp_vs,
        min_depth_km=top_km(network, settings),
        progress=lambda share, message, curves: progress(0.03 + 0.95 * share, message, curves),
    )
    outcomes = outcomes_of(started, found.locations, Message("tomography"), _notes(started, found))
    held_out = found.held_out
    appraisal = found.appraisal
    summary = summary_of(outcomes, found.rms_s) | {
        "correlation_times": len(differences),
        "times_left_out": dict(+left_out),
        "nodes": dict(zip(("depths", "latitudes", "longitudes"), nodes.shape, strict=True)),
        "damping": float(f"{found.damping:.4g}"),
        "smoothing_km": round(found.smoothing_km, 3),
        "vertical_smoothing_km": round(found.vertical_smoothing_km, 3),
        "held_out_picks": held_out.picks,
        "held_out_rms_s": held_out.rms_s and round(held_out.rms_s, 5),
        "held_out_rms_1d_s": held_out.layered_rms_s and round(held_out.layered_rms_s, 5),
        "resolved_nodes": dict(zip(("vp", "vs", "vp_vs"), appraisal.resolved.sum((1, 2, 3)).tolist(), strict=True)),
        "resolution": Message("exact") if appraisal.exact else Message("estimated"),
        "trade_off": [as_dict(point) for point in found.trade_off],
        "checkerboards": [
            {"width_km": round(board.width_km, 2), "height_km": round(board.height_km, 2)}
            for board in appraisal.checkerboards
        ],
        "inversion_cpu_s": round(found.inversion_cpu_s, 3),
        "grid_cpu_s": grids.get("grid_cpu_s", 0.0),
    }
    delays_s = terms_by_code(inputs, network.stations, found.delays_s, found.pick_counts, settings)
    model = ModelRecord(name=model_name(inputs, settings, TOMOGRAPHY_SUFFIX), velocities=found.model, delays_s=delays_s)
    arrays = appraisal_fields(found) | ray_arrays(found)
    return Results(
        outcomes, summary, {"rms_s": [round(rms_s, 5) for rms_s in found.rms_s]}, None, model=model, arrays=arrays
    )


def _note(ray_arrived: bool, weight: float) -> str:
    if not ray_arrived:
        return Message("its ray did not settle")
    return "" if weight > 0 else OUTLIER_NOTE


def _notes(started: StartingEvents, found: Tomogram) -> list[list[str]]:
    arrived = np.split(found.arrived, np.cumsum([len(event.used) for event in started.observed])[:-1])
    return [
        [] if isinstance(location, str) else list(map(_note, rays_arrived.tolist(), location.weight.tolist()))
        for location, rays_arrived in zip(found.locations, arrived, strict=True)
    ]


def warm(inputs: Inputs | None, settings: TomographySettings | None) -> None:
    tomography(*warm_up_catalogue(), nodes=Nodes(*np.array([(0, 10), (0, 0.1), (0, 0.1)])))
    warm_1d(inputs, settings)
