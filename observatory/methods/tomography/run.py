"""Three-dimensional tomography."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
import psutil

from catalog.errors import InputError
from catalog.records import ModelRecord, as_dict
from locator.inversion import Nodes, Tomogram, plan_nodes, tomography
from locator.relocation import DifferentialTimes
from observatory.methods.base import Inputs, Progress, Results
from observatory.methods.common.differences import MIN_COEFFICIENT, as_arrays, number_stations
from observatory.methods.common.inversions import (
    TOMOGRAPHY_SUFFIX,
    model_name,
    numbers,
    outcomes_of,
    select_usable_events,
    summary_of,
    terms_by_code,
    top_km,
)
from observatory.methods.common.observations import Network
from observatory.methods.common.origins import OUTLIER_NOTE
from observatory.methods.common.pairs import StartingEvents
from observatory.methods.common.times import travel_times, warm_up_catalogue
from observatory.methods.invert_1d.run import warm as warm_1d
from observatory.methods.tomography.fields import appraisal_fields, ray_arrays
from observatory.methods.tomography.settings import TomographySettings

_BYTES_A_NODE, _BYTES_A_RAY_NODE = 6000, 40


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
            "depth_km": np.array(numbers(settings.node_depths_km)),
            "latitude": np.array(numbers(settings.node_latitudes)),
            "longitude": np.unwrap(numbers(settings.node_longitudes), period=360),
        }
        nodes = replace(planned, **{name: axis for name, axis in given.items() if len(axis)})
    except ValueError as error:
        raise InputError(str(error)) from None
    start = started.hypocentres
    places = start.depth_km, start.latitude, nodes.longitude[0] + (start.longitude - nodes.longitude[0]) % 360
    axes = nodes.depth_km, nodes.latitude, nodes.longitude
    if not np.all([(axis[0] <= at) & (at <= axis[-1]) for axis, at in zip(axes[1:], places[1:], strict=True)], 0).any():
        raise InputError("no event lies within these nodes' latitudes and longitudes; west and south are negative")
    need = _BYTES_A_NODE * nodes.size + _BYTES_A_RAY_NODE * len(started.records) * 1.5 * sum(nodes.shape)
    if need > 0.8 * (memory := psutil.virtual_memory().total):
        size = f"{nodes.size:,} nodes and {len(started.records):,} picks need about {need / 2**30:.1f} GB of memory"
        raise InputError(f"{size}, and there are {memory / 2**30:.1f}; set a wider node spacing")
    return nodes


def _differences(
    inputs: Inputs,
    started: StartingEvents,
    stations: dict[str, int | str],
    settings: TomographySettings,
    lost: Counter[str],
) -> DifferentialTimes:
    """Catalogue differences say nothing that the picks do not. Given times count from the origins that came in."""
    records = [each for each in inputs.differences if each.correlated and settings.differential_times == "use"]
    given_s = np.array([inputs.events[index].time_s for index in started.indices])
    as_given = replace(started, hypocentres=replace(started.hypocentres, time_s=given_s))
    times = as_arrays(records, inputs, as_given, stations, settings.phases == "P", MIN_COEFFICIENT, lost)
    later_s = given_s - started.hypocentres.time_s
    return replace(times, time_s=times.time_s + later_s[times.first_index] - later_s[times.second_index])


def run(inputs: Inputs, settings: TomographySettings, progress: Progress) -> Results[None]:
    if settings.earth == "flat":
        raise InputError("a 3D model lies on the real Earth; a flat one is for 1D models")
    network = Network(inputs.stations, inputs.model, settings)
    observed, numbered = [network.observe(event.picks) for event in inputs.events], number_stations(inputs, network)
    times, grids = travel_times(
        inputs, network.stations, settings, lambda share, message="", curves=(): progress(0.1 * share, message)
    )
    started, lost = select_usable_events(observed, network, times, settings), Counter[str]()
    nodes, differences = (
        _nodes(inputs, network, started, settings),
        _differences(inputs, started, numbered, settings, lost),
    )
    progress(0.03, f"{len(started.indices):,} usable events with {len(started.records):,} picks")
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
    outcomes = outcomes_of(started, found.locations, "tomography", _notes(started, found))
    held, appraisal = found.held_out, found.appraisal
    summary = summary_of(outcomes, found.rms_s) | {
        "correlation_times": len(differences),
        "times_left_out": dict(+lost),
        "nodes": dict(zip(("depths", "latitudes", "longitudes"), nodes.shape, strict=True)),
        "damping": float(f"{found.damping:.4g}"),
        "smoothing_km": round(found.smoothing_km, 3),
        "vertical_smoothing_km": round(found.vertical_smoothing_km, 3),
        "held_out_picks": held.picks,
        "held_out_rms_s": held.rms_s and round(held.rms_s, 5),
        "held_out_rms_1d_s": held.layered_rms_s and round(held.layered_rms_s, 5),
        "resolved_nodes": dict(zip(("vp", "vs", "vp_vs"), appraisal.resolved.sum((1, 2, 3)).tolist(), strict=True)),
        "resolution": "exact" if appraisal.exact else "estimated",
        "trade_off": [as_dict(each) for each in found.trade_off],
        "checkerboards": [
            {"width_km": round(each.width_km, 2), "height_km": round(each.height_km, 2)}
            for each in appraisal.checkerboards
        ],
        "inversion_cpu_s": round(found.inversion_cpu_s, 3),
        "grid_cpu_s": grids.get("grid_cpu_s", 0.0),
    }
    delays_s = terms_by_code(inputs, network.stations, found.delays_s, found.pick_counts, settings)
    model = ModelRecord(name=model_name(inputs, settings, TOMOGRAPHY_SUFFIX), velocities=found.model, delays_s=delays_s)
    arrays = appraisal_fields(found) | ray_arrays(found)
    return Results(
        outcomes, summary, {"rms_s": [round(each, 5) for each in found.rms_s]}, None, model=model, arrays=arrays
    )


def _notes(started: StartingEvents, found: Tomogram) -> list[list[str]]:
    arrived = np.split(found.arrived, np.cumsum([len(each.used) for each in started.observed])[:-1])
    return [
        []
        if isinstance(location, str)
        else np.where(own, np.where(location.weight > 0, "", OUTLIER_NOTE), "its ray did not settle").tolist()
        for location, own in zip(found.locations, arrived, strict=True)
    ]


def warm(inputs: Inputs | None, settings: TomographySettings | None) -> None:
    tomography(*warm_up_catalogue(), nodes=Nodes(*np.array([(0, 10), (0, 0.1), (0, 0.1)])))
    warm_1d(inputs, settings)
