"""The minimum 1D model."""

import time
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import field_validator

from catalog.errors import InputError
from catalog.formats.tables.write import write_model, write_rows
from catalog.formats.velest import cnv, mod, sta
from catalog.records import ModelRecord, OriginRecord
from locator.inversion import DEFAULT_DAMPINGS, MinimumModel, minimum_model
from locator.traveltime import LayeredModel, P, S
from observatory.methods import locate
from observatory.methods.base import Inputs, Method, Progress, Results, setting
from observatory.methods.inversion_data import (
    InversionSettings,
    model_name,
    numbers,
    outcomes_of,
    screen,
    summary_of,
    terms_by_code,
    top_km,
    write_terms,
)
from observatory.methods.observations import Network
from observatory.methods.outputs import write_arrivals, write_events
from observatory.methods.pairs import Started
from observatory.methods.times import toy_catalogue, travel_times

_MOST_LAYERS = 100


class LayerSettings(InversionSettings):
    layer_tops_km: str | None = setting(
        None, "Layer tops (km)", "Such as -2, 0, 3, 8. By default the starting model's."
    )
    low_velocity_layers: Literal["auto", "allow", "forbid"] = setting(
        "auto", "Low-velocity layers", "Auto allows them if the starting model has one."
    )
    reference_station: str | None = setting(
        None, "Reference station", "Its P term is zero. If blank, the mean of the P terms is."
    )
    starts: int = setting(
        7, "Starting models", "The given one, and others changed by up to 8%.", folded=True, ge=1, le=50
    )
    dampings: str = setting(
        ", ".join(f"{each:g}" for each in DEFAULT_DAMPINGS),
        "Dampings",
        "Each start is inverted with each. A damping d expects Vp within 1/d of its start.",
        folded=True,
    )

    @field_validator("layer_tops_km")
    @classmethod
    def _rising(cls, text: str | None) -> str | None:
        tops = numbers(text)
        if (np.diff(tops) <= 0).any() or len(tops) > _MOST_LAYERS or not all(-20 < top < 3000 for top in tops):
            raise ValueError(f"give at most {_MOST_LAYERS} depths in km, each below the last")
        return text if tops else None

    @field_validator("dampings")
    @classmethod
    def _positive(cls, text: str) -> str:
        if not 1 <= len(numbers(text)) <= 20 or not all(0.1 <= each <= 1e5 for each in numbers(text)):
            raise ValueError("give from 1 to 20 numbers, each from 0.1 to 100000")
        return text


def _reference(network: Network, started: Started, code: str | None) -> int | None:
    if not code:
        return None
    counts = np.bincount(started.picks.station_index, started.picks.wave == P, len(network.stations))
    counts *= [each.code == code.strip() for each in network.stations]
    if not counts.any():
        raise InputError(f"the reference station {code} has no P pick among the usable events")
    return int(counts.argmax())


def run(inputs: Inputs, settings: LayerSettings, progress: Progress) -> Results:
    layers = inputs.model.velocities
    if not isinstance(layers, LayeredModel):
        raise InputError(f"a 1D inversion starts from layers, and {inputs.model.name} is a 3D model")
    if not settings.layer_tops_km and len(layers.depth_km) > _MOST_LAYERS:
        raise InputError(f"{inputs.model.name} has over {_MOST_LAYERS} layers; give the layer tops to solve for")
    if layers.station_models:
        progress(0.0, "The stations' own models are set aside; station terms take their place")
        inputs = replace(inputs, model=replace(inputs.model, velocities=(layers := replace(layers, station_models={}))))
    network = Network(inputs.stations, inputs.model, settings)
    observed = [network.observe(event.picks) for event in inputs.events]
    started = screen(observed, network, travel_times(inputs, network.stations, settings, progress)[0], settings)
    progress(0.05, f"{len(started.indices):,} usable events with {len(started.records):,} picks")
    began_s = time.process_time()
    found = minimum_model(
        layers,
        network.stations,
        started.hypocentres,
        started.picks,
        tops_km=numbers(settings.layer_tops_km) or None,
        dampings=numbers(settings.dampings),
        starts=settings.starts,
        low_velocity_layers={"allow": True, "forbid": False}.get(settings.low_velocity_layers),
        station_terms=settings.station_terms == "solve",
        reference_index=_reference(network, started, settings.reference_station),
        flat=settings.earth == "flat",
        vp_vs=settings.vp_vs,
        min_depth_km=top_km(network, settings),
        progress=lambda share, message, curves: progress(0.05 + 0.9 * share, message, curves),
    )
    cpu_s, outcomes = time.process_time() - began_s, outcomes_of(started, found.locations, "invert-1d")
    delays_s = terms_by_code(inputs, network.stations, found.delays_s, found.pick_counts, settings)
    rows = _layer_rows(found)
    summary = summary_of(outcomes, found.rms_s) | {
        "damping": found.damping,
        "inversions": len(found.family),
        "inversion_cpu_s": round(cpu_s / len(found.family), 4),
        "unresolved_layers_km": [row["depth_km"] for row in rows if not row["vp_resolved"]],
        "layers": rows,
    }
    model = ModelRecord(name=model_name(inputs, settings, "invert-1d"), velocities=found.model, delays_s=delays_s)
    return Results(outcomes, summary, _details(found, network), settings.reference_station or "", model=model)


def _layer_rows(found: MinimumModel) -> list[dict[str, Any]]:
    speeds = found.model.vp_km_s, found.model.vs_km_s or ()
    return [
        {"depth_km": depth_km}
        | {
            name: value
            for wave, key in ((P, "vp"), (S, "vs"))
            for name, value in {
                f"{key}_km_s": speeds[wave][layer],
                f"{key}_resolved": bool(found.resolved[wave, layer]),
                f"{key}_error_km_s": round(float(found.errors_km_s[wave, layer]), 4),
                f"{key}_spread_km_s": round(float(found.spread_km_s[wave, layer]), 4),
                f"{key}_resolution": round(float(found.resolution[wave, layer]), 3),
                f"{key}_rays": int(found.ray_counts[wave, layer]),
            }.items()
        }
        for layer, depth_km in enumerate(found.model.depth_km)
    ]


def _details(found: MinimumModel, network: Network) -> dict[str, Any]:
    least_s = min(each.rms_s[-1] for each in found.family)
    depths_km = [each.depth_km for each in found.locations if not isinstance(each, str)]
    counts, edges_km = np.histogram(depths_km, 40)
    figures = np.hstack([found.delays_s, found.delay_errors_s]).round(4).tolist()
    return {
        "starts": [[each.vp_km_s, each.vs_km_s] for each in found.starts],
        "dampings": sorted({each.damping for each in found.family}),
        "family": [
            {
                "start": each.start_index + 1,
                "damping": each.damping,
                "speeds": [each.model.vp_km_s, each.model.vs_km_s],
                "rms_s": [round(value, 5) for value in each.rms_s],
                "best": each.rms_s[-1] == least_s,
            }
            for each in found.family
        ],
        "event_depths": {"edges_km": edges_km.round(3).tolist(), "counts": counts.tolist()},
        "stations": sorted(
            [station.code, station.latitude, station.longitude, *own, *picks]
            for station, own, picks in zip(network.stations, figures, found.pick_counts.tolist(), strict=True)
            if sum(picks)
        ),
    }


def write(folder: Path, inputs: Inputs, results: Results) -> None:
    assert results.model
    write_events(folder, inputs, results)
    write_arrivals(folder, inputs, results)
    write_terms(folder, results)
    events = [
        replace(event, origins=(outcome,))
        for event, outcome in zip(inputs.events, results.outcomes, strict=True)
        if isinstance(outcome, OriginRecord)
    ]
    layers, stations, model = results.summary["layers"], inputs.stations, results.model
    family = [
        [each["start"], each["damping"], each["rms_s"][-1], row["depth_km"], vp, vs]
        for each in results.details["family"]
        for row, vp, vs in zip(layers, *each["speeds"], strict=True)
    ]
    writers: dict[str, Any] = {
        "model.csv": lambda out: write_model(out, model),
        "layers.csv": lambda out: write_rows(out, list(layers[0]), [list(row.values()) for row in layers]),
        "family.csv": lambda out: write_rows(
            out, ["start", "damping", "rms_s", "depth_km", "vp_km_s", "vs_km_s"], family
        ),
        "final.cnv": lambda out: cnv.write(out, events, cnv.name_width([each.code for each in stations])),
        "final.sta": lambda out: sta.write(out, stations, model.delays_s, results.products),
        "final.mod": lambda out: mod.write(out, model, -max(each.elevation_m for each in stations) / 1000),
    }
    for name, writer in writers.items():
        with (folder / name).open("w", encoding="utf-8", newline="") as out:
            writer(out)


def warm(inputs: Inputs | None, settings: InversionSettings | None) -> None:
    minimum_model(*toy_catalogue(), starts=1, dampings=[10])
    locate.warm(inputs, locate.LocateSettings(method="geiger"))  # last, since another process may be compiling it


METHOD = Method(
    "invert-1d",
    "Minimum 1D model",
    "Invert for layer velocities, station terms and hypocentres together.",
    LayerSettings,
    run,
    (
        *("model.csv", "station_terms.csv", "events.csv", "arrivals.csv", "layers.csv", "family.csv"),
        *("final.cnv", "final.sta", "final.mod"),
    ),
    write,
    warm,
)
