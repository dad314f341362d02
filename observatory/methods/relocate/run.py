"""Relocate events relative to each other, by double differences."""

import math
from typing import Any

import numpy as np

from catalog.errors import InputError
from catalog.records import OriginRecord, as_dict
from locator.arrays import Integers
from locator.messages import Message
from locator.relocation import (
    Hypocentres,
    Iteration,
    Pairing,
    find_clusters,
    pair_picks,
    relocate,
)
from observatory.methods.base import Inputs, Progress, Results, silent
from observatory.methods.common.differences import number_stations
from observatory.methods.common.observations import Network
from observatory.methods.common.pairs import all_located, pair_count, start_events
from observatory.methods.common.times import travel_times, warm_up_catalogue, warm_up_times
from observatory.methods.locate.run import warm as warm_location
from observatory.methods.locate.settings import LocateSettings
from observatory.methods.relocate.data import PreparedRelocation, link
from observatory.methods.relocate.origins import origins_of, planes_of
from observatory.methods.relocate.settings import RelocateSettings, parse_schedule


def _prepare(inputs: Inputs, settings: RelocateSettings, progress: Progress, with_times: bool) -> PreparedRelocation:
    network = Network(inputs.stations, inputs.model, settings)
    observed = [network.observe(event.picks) for event in inputs.events]
    stations = number_stations(inputs, network)
    needed = with_times or not all_located(inputs)
    times, grids = travel_times(inputs, network.stations, settings, progress) if needed else (None, {})
    started = start_events(
        inputs, observed, network, times, set(settings.only_events.split()) if settings.only_events else None
    )
    linked = link(inputs, started, network, stations, settings)
    clusters = find_clusters(len(started.indices), linked.catalogue, linked.correlation, settings.links_for_a_cluster)
    return PreparedRelocation(network, times, started, linked, clusters, grids)


def _counts(prepared: PreparedRelocation) -> dict[str, Any]:
    linked = prepared.linked
    chosen = (
        {name: value for name, value in as_dict(linked.pairing).items() if math.isfinite(value)}
        if linked.pairing
        else {}
    )
    return {
        "linked_events": int(np.count_nonzero(prepared.clusters)),
        "clusters": int(prepared.clusters.max(initial=0)),
        "pairs": pair_count(linked.catalogue),
        "catalogue_times": len(linked.catalogue),
        "correlation_pairs": pair_count(linked.correlation),
        "correlation_times": len(linked.correlation),
        "times_left_out": dict(linked.left_out),
        "pairing": chosen,
    }


def preview(inputs: Inputs, settings: RelocateSettings) -> dict[str, Any]:
    return {"events": len(inputs.events), **_counts(_prepare(inputs, settings, silent, with_times=False))}


def _opening_message(counts: dict[str, Any]) -> Message:
    return Message(
        "{events} in {clusters}, with {catalogue:,} catalogue and {correlation:,} correlation times",
        events=Message.plural("{count:,} event", "{count:,} events", counts["linked_events"]),
        clusters=Message.plural("{count:,} cluster", "{count:,} clusters", counts["clusters"]),
        catalogue=counts["catalogue_times"],
        correlation=counts["correlation_times"],
    )


def _iteration_message(step: Iteration) -> Message:
    parts = []
    if step.catalogue_rms_s:
        parts.append(Message("catalogue RMS {rms_ms:.1f} ms", rms_ms=1000 * step.catalogue_rms_s))
    if step.correlation_rms_s:
        parts.append(Message("correlation RMS {rms_ms:.1f} ms", rms_ms=1000 * step.correlation_rms_s))
    return Message.joined([*parts, Message("median step {step_m:.1f} m", step_m=1000 * step.median_step_km)])


def run(inputs: Inputs, settings: RelocateSettings, progress: Progress) -> Results[PreparedRelocation]:
    if settings.data == "correlation" and not any(record.correlated for record in inputs.differences):
        raise InputError(Message("these events have no correlation times; correlate them first, or use their picks"))
    prepared = _prepare(inputs, settings, progress, with_times=True)
    assert prepared.times
    counts = _counts(prepared)
    start = prepared.started.hypocentres
    kinds = [prepared.linked.catalogue, prepared.linked.correlation]
    progress(0.3, _opening_message(counts))
    if settings.only_cluster:
        kinds = [times[prepared.clusters[times.first_index] == settings.only_cluster] for times in kinds]

    def report(share: float, step: Iteration) -> None:
        progress(0.3 + 0.65 * share, _iteration_message(step))

    top_km = prepared.network.top_km if settings.min_depth_km is None else settings.min_depth_km
    found = relocate(
        prepared.times,
        _centroids(start, prepared.clusters) if settings.start == "centroid" else start,
        *kinds,
        min_links=settings.links_for_a_cluster,
        schedule=parse_schedule(settings.schedule) if settings.schedule else None,
        prior_km=(settings.prior_km, settings.prior_km) if settings.prior_km else None,
        min_depth_km=top_km,
        progress=report,
    )
    outcomes: list[OriginRecord | str] = [
        prepared.started.reasons.get(index, "") for index in range(len(inputs.events))
    ]
    for index, outcome in zip(prepared.started.indices, origins_of(prepared, found, top_km), strict=True):
        outcomes[index] = outcome
    last = found.iterations[-1] if found.iterations else None
    planes = planes_of(found, prepared.clusters)
    summary = {
        **counts,
        "iterations": len(found.iterations),
        "catalogue_rms_s": last and last.catalogue_rms_s and round(last.catalogue_rms_s, 5),
        "correlation_rms_s": last and last.correlation_rms_s and round(last.correlation_rms_s, 5),
        "prior_km": found.prior_km
        and {"horizontal": round(found.prior_km[0], 3), "vertical": round(found.prior_km[1], 3)},
        "errors": Message("posterior, relative to each event's neighbours"),
        "planes": planes,
        **prepared.grids,
    }
    return Results(outcomes, summary, {"iterations": list(map(as_dict, found.iterations))}, prepared)


def _centroids(start: Hypocentres, clusters: Integers) -> Hypocentres:
    longitude = start.longitude - 360 * np.round((start.longitude - start.longitude[:1]) / 360)
    sizes = np.maximum(np.bincount(clusters), 1)
    latitude, longitude, depth_km = (
        (np.bincount(clusters, values) / sizes)[clusters] for values in (start.latitude, longitude, start.depth_km)
    )
    return Hypocentres(latitude, (longitude + 180) % 360 - 180, depth_km, start.time_s)


def warm(inputs: Inputs | None, settings: RelocateSettings | None) -> None:
    if inputs and not all_located(inputs):
        warm_location(inputs, LocateSettings(method="geiger"))
    times = warm_up_times(inputs, grids=inputs is not None)
    _, stations, start, picks = warm_up_catalogue()
    relocate(times, start, pair_picks(start, picks, stations, Pairing(min_observations=1)))
