"""Relocate events relative to each other, by double differences."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from catalog.errors import InputError
from catalog.formats.hypodd import write as hypodd
from catalog.records import ArrivalRecord, OriginRecord, as_dict
from catalog.uncertainty import error_fields
from locator._jit import Integers
from locator.relocation import (
    Hypocentres,
    Iteration,
    Pairing,
    PickTable,
    Relocation,
    find_clusters,
    fit_plane,
    pair_picks,
    relocate,
)
from locator.relocation._data import UNIT_WEIGHT_S
from locator.traveltime import TravelTimes
from observatory.methods import locate
from observatory.methods.base import FileFlag, Inputs, Method, Progress, Results, silent
from observatory.methods.observations import Network, Observed
from observatory.methods.outputs import write_events
from observatory.methods.pairs import Started, all_located, pair_count, rows_of, start_events
from observatory.methods.relocate_data import Linked, RelocateSettings, link, number_stations, parse_schedule
from observatory.methods.times import toy_times, travel_times

UNLINKED = "no neighbour within reach shares enough picks with it"
_MOST_PLANES, FEWEST_IN_A_PLANE = 100, 5


@dataclass(frozen=True)
class _Prepared:
    network: Network
    times: TravelTimes | None
    started: Started
    linked: Linked
    clusters: Integers
    grids: dict[str, Any]


def _prepare(inputs: Inputs, settings: RelocateSettings, progress: Progress, with_times: bool) -> _Prepared:
    network = Network(inputs.stations, inputs.model, settings)
    observed, stations = [network.observe(event.picks) for event in inputs.events], number_stations(inputs, network)
    needed = with_times or not all_located(inputs)
    times, grids = travel_times(inputs, network.stations, settings, progress) if needed else (None, {})
    started = start_events(
        inputs, observed, network, times, set(settings.only_events.split()) if settings.only_events else None
    )
    linked = link(inputs, started, network, stations, settings)
    clusters = find_clusters(len(started.indices), linked.catalogue, linked.correlation, settings.links_for_a_cluster)
    return _Prepared(network, times, started, linked, clusters, grids)


def _counts(ready: _Prepared) -> dict[str, Any]:
    linked = ready.linked
    chosen = (
        {name: value for name, value in as_dict(linked.pairing).items() if math.isfinite(value)}
        if linked.pairing
        else {}
    )
    return {
        "linked_events": int(np.count_nonzero(ready.clusters)),
        "clusters": int(ready.clusters.max(initial=0)),
        "pairs": pair_count(linked.catalogue),
        "catalogue_times": len(linked.catalogue),
        "correlation_pairs": pair_count(linked.correlation),
        "correlation_times": len(linked.correlation),
        "times_left_out": dict(linked.left_out),
        "pairing": chosen,
    }


def preview(inputs: Inputs, settings: RelocateSettings) -> dict[str, Any]:
    return {"events": len(inputs.events), **_counts(_prepare(inputs, settings, silent, with_times=False))}


def run(inputs: Inputs, settings: RelocateSettings, progress: Progress) -> Results:
    if settings.data == "correlation" and not any(each.correlated for each in inputs.differences):
        raise InputError("these events have no correlation times; correlate them first, or use their picks")
    ready = _prepare(inputs, settings, progress, with_times=True)
    assert ready.times
    counts, start, kinds = _counts(ready), ready.started.hypocentres, [ready.linked.catalogue, ready.linked.correlation]
    progress(
        0.3,
        "{linked_events:,} events in {clusters} clusters, with ".format(**counts)
        + "{catalogue_times:,} catalogue and {correlation_times:,} correlation times".format(**counts),
    )
    if settings.only_cluster:
        kinds = [each[ready.clusters[each.first_index] == settings.only_cluster] for each in kinds]

    def report(share: float, step: Iteration) -> None:
        fits = (
            f"{name} RMS {1000 * rms_s:.1f} ms"
            for name, rms_s in (("catalogue", step.catalogue_rms_s), ("correlation", step.correlation_rms_s))
            if rms_s
        )
        progress(0.3 + 0.65 * share, ", ".join([*fits, f"median step {1000 * step.median_step_km:.1f} m"]))

    top_km = ready.network.top_km if settings.min_depth_km is None else settings.min_depth_km
    found = relocate(
        ready.times,
        _centroids(start, ready.clusters) if settings.start == "centroid" else start,
        *kinds,
        min_links=settings.links_for_a_cluster,
        schedule=parse_schedule(settings.schedule) if settings.schedule else None,
        prior_km=(settings.prior_km, settings.prior_km) if settings.prior_km else None,
        min_depth_km=top_km,
        progress=report,
    )
    outcomes: list[OriginRecord | str] = [ready.started.reasons.get(index, "") for index in range(len(inputs.events))]
    for index, outcome in zip(ready.started.indices, _outcomes(ready, found, top_km), strict=True):
        outcomes[index] = outcome
    last, planes = found.iterations[-1] if found.iterations else None, _planes(found, ready.clusters)
    summary = {
        **counts,
        "iterations": len(found.iterations),
        "catalogue_rms_s": last and last.catalogue_rms_s and round(last.catalogue_rms_s, 5),
        "correlation_rms_s": last and last.correlation_rms_s and round(last.correlation_rms_s, 5),
        "prior_km": found.prior_km
        and {"horizontal": round(found.prior_km[0], 3), "vertical": round(found.prior_km[1], 3)},
        "errors": "posterior, relative to each event's neighbours",
        "planes": planes,
        **ready.grids,
    }
    return Results(outcomes, summary, {"iterations": list(map(as_dict, found.iterations))}, ready)


def _centroids(start: Hypocentres, clusters: Integers) -> Hypocentres:
    longitude = start.longitude - 360 * np.round((start.longitude - start.longitude[:1]) / 360)
    sizes = np.maximum(np.bincount(clusters), 1)
    latitude, longitude, depth_km = (
        (np.bincount(clusters, each) / sizes)[clusters] for each in (start.latitude, longitude, start.depth_km)
    )
    return Hypocentres(latitude, (longitude + 180) % 360 - 180, depth_km, start.time_s)


def _planes(found: Relocation, clusters: Integers) -> list[dict[str, Any]]:
    planes = []
    for number in range(1, min(clusters.max(initial=0), _MOST_PLANES) + 1):
        members = np.flatnonzero((clusters == number) & (found.cluster > 0))
        plane = (
            fit_plane(Hypocentres(*(each[members] for each in as_dict(found.hypocentres).values())))
            if len(members) >= FEWEST_IN_A_PLANE
            else None
        )
        planes.append(
            {
                "cluster": number,
                "events": len(members),
                **{name: round(value, 5) for name, value in (as_dict(plane) if plane else {}).items()},
            }
        )
    return [plane for plane in planes if plane["events"]]


def _outcomes(ready: _Prepared, found: Relocation, top_km: float) -> Iterator[OriginRecord | str]:
    assert ready.times
    start, kinds = ready.started.hypocentres, (ready.linked.catalogue, ready.linked.correlation)
    paired, used = np.zeros(len(found.cluster), bool), np.zeros(len(ready.started.records), bool)
    for times in kinds:
        paired[times.first_index] = paired[times.second_index] = True
    for rows in rows_of(ready.started, kinds[0]) if ready.linked.pairing else ():
        used[rows] = True
    places, row = np.column_stack(list(as_dict(found.hypocentres).values())).tolist(), 0
    before = np.column_stack([start.latitude, start.longitude, start.depth_km]).tolist()
    for number, observed in enumerate(ready.started.observed):
        own, row = used[row : row + len(observed.used)], row + len(observed.used)
        if not found.cluster[number]:
            yield (
                "not in the chosen cluster"
                if ready.clusters[number]
                else "no pair of its has enough times to join a cluster"
                if paired[number]
                else UNLINKED
            )
            continue
        (latitude, longitude, depth_km, time_s), counts, rms_s = (
            places[number],
            found.counts[number].tolist(),
            found.rms_s[number].tolist(),
        )
        east, north, down = found.covariance_km2[number].tolist()
        quality = {
            "cluster": int(ready.clusters[number]),
            **dict(zip(("start_latitude", "start_longitude", "start_depth_km"), before[number], strict=True)),
            **dict(
                zip(
                    (f"{kind}_{wave}_count" for kind in ("catalogue", "correlation") for wave in "ps"),
                    counts,
                    strict=True,
                )
            ),
            **{
                f"{kind}_rms_s": round(each, 5)
                for kind, each in zip(("catalogue", "correlation"), rms_s, strict=True)
                if math.isfinite(each)
            },
        }
        yield OriginRecord(
            time_s=time_s,
            latitude=latitude,
            longitude=longitude,
            depth_km=depth_km,
            method="double difference",
            rms_s=next((each for each in rms_s if math.isfinite(each)), None),
            time_error_s=float(found.time_error_s[number]),
            flags=("depth at its limit",) * (depth_km < top_km + 0.001)
            + ("all its times were cut",) * (not any(counts)),
            quality=quality,
            **_geometry(ready.times, places[number], observed, own.tolist()),
            **error_fields([*east, *north[1:], down[2]]),
        )


def _geometry(times: TravelTimes, place: list[float], observed: Observed, paired: list[bool]) -> dict[str, Any]:
    """An origin's arrivals, with their absolute residuals, and the figures that follow from them."""
    picks = observed.picks
    rays = times.predict(place[0], place[1], place[2], picks.station_index, picks.wave)
    columns = (
        (picks.time_s - place[3] - rays.time_s).tolist(),
        map(float, paired),
        rays.distance_km.tolist(),
        rays.azimuth_deg.tolist(),
        rays.takeoff_deg.tolist(),
    )
    notes = ("" if each else "in no pair" for each in paired)
    arrivals = (
        *map(ArrivalRecord._make, zip([pick.id for pick in observed.used], *columns, notes, strict=True)),
        *observed.set_aside,
    )
    if not any(paired):
        return {"arrivals": arrivals}
    azimuths = sorted(arrival.azimuth_deg or 0.0 for arrival in arrivals if arrival.weight)
    return {
        "arrivals": arrivals,
        "gap_deg": max(
            after - before for before, after in zip(azimuths, [*azimuths[1:], azimuths[0] + 360], strict=True)
        ),
        "nearest_km": min(arrival.distance_km or 0.0 for arrival in arrivals if arrival.weight),
        "station_count": len({pick.station for pick, each in zip(observed.used, paired, strict=True) if each}),
        "phase_count": sum(paired),
    }


def write(folder: Path, inputs: Inputs, results: Results) -> None:
    write_events(folder, inputs, results)
    events = [
        replace(event, origins=(outcome,) if isinstance(outcome, OriginRecord) else ())
        for event, outcome in zip(inputs.events, results.outcomes, strict=True)
    ]
    with (folder / "relocated.reloc").open("w") as reloc, (folder / "relocated.pha").open("w") as phases:
        hypodd.write_relocated(reloc, events)
        hypodd.write_phases(phases, events)
    ready: _Prepared = results.products
    if ready.linked.pairing:
        with (folder / "paired.dt.ct").open("w") as out:
            first, second = rows_of(ready.started, ready.linked.catalogue)
            pairs = zip(first.data, second.data, strict=True)
            hypodd.write_catalogue_times(out, _travel_times(inputs, ready.started), pairs)


def _travel_times(inputs: Inputs, started: Started) -> Iterator[tuple[str, str, str, float, float]]:
    numbers, picks = hypodd.numbering(inputs.events), started.picks
    ids = [numbers[inputs.events[index].id] for index in started.indices]
    return zip(
        (ids[event] for event in picks.event_index.tolist()),
        (pick.station for pick in started.records),
        ("PS"[wave] for wave in picks.wave.tolist()),
        (picks.time_s - started.hypocentres.time_s[picks.event_index]).tolist(),
        (UNIT_WEIGHT_S / picks.uncertainty_s).tolist(),
        strict=True,
    )


def warm(inputs: Inputs | None, settings: RelocateSettings | None) -> None:
    if inputs and not all_located(inputs):
        locate.warm(inputs, locate.LocateSettings(method="geiger"))
    times, start = (
        toy_times(inputs, grids=inputs is not None),
        Hypocentres(np.array([0.02, 0.03]), np.full(2, 0.04), np.full(2, 5.0), np.zeros(2)),
    )
    stations, waves = np.tile(np.arange(4), 2), np.zeros(8, np.int64)
    picks = PickTable(
        np.repeat([0, 1], 4), stations, waves, times.predict(0.02, 0.03, 5.0, stations, waves).time_s, np.full(8, 0.05)
    )
    relocate(times, start, pair_picks(start, picks, times.stations, Pairing(min_observations=1)))


METHOD = Method(
    "relocate",
    "Relocate",
    "Relocate events relative to each other, by double differences.",
    RelocateSettings,
    run,
    ("events.csv", "relocated.reloc", "relocated.pha", "paired.dt.ct"),
    write,
    warm,
    file_flags=(
        FileFlag("dt-cc", "correlation times", lambda read: any(each.correlated for each in read.differences)),
        FileFlag(
            "control", "a hypoDD.inp, whose schedule and model are followed", lambda read: "schedule" in read.settings
        ),
        FileFlag("pairing", "a ph2dt.inp", lambda read: "min_links" in read.settings),
    ),
    preview=preview,
)
