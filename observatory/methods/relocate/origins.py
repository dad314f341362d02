"""A relocation as origins, reasons and planes."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from catalog.records import ArrivalRecord, OriginRecord, as_dict
from catalog.records.uncertainty import error_fields
from locator.arrays import Integers
from locator.relocation import (
    Hypocentres,
    Relocation,
    fit_plane,
)
from locator.traveltime import TravelTimes
from observatory.methods.common.observations import Observed
from observatory.methods.common.pairs import rows_of
from observatory.methods.relocate.data import PreparedRelocation

UNLINKED = "no neighbour within reach shares enough picks with it"
_MOST_PLANES, MIN_EVENTS_IN_PLANE = 100, 5


def planes_of(found: Relocation, clusters: Integers) -> list[dict[str, Any]]:
    planes = []
    for number in range(1, min(clusters.max(initial=0), _MOST_PLANES) + 1):
        members = np.flatnonzero((clusters == number) & (found.cluster > 0))
        plane = (
            fit_plane(Hypocentres(*(each[members] for each in as_dict(found.hypocentres).values())))
            if len(members) >= MIN_EVENTS_IN_PLANE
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


def origins_of(ready: PreparedRelocation, found: Relocation, top_km: float) -> Iterator[OriginRecord | str]:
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
