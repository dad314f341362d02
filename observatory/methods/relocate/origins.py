"""A relocation as origins, reasons and planes."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from catalog.records import ArrivalRecord, OriginRecord, as_dict
from catalog.records.uncertainty import error_fields
from locator.arrays import Integers
from locator.messages import Message
from locator.relocation import (
    Hypocentres,
    Relocation,
    fit_plane,
)
from locator.traveltime import TravelTimes
from observatory.methods.common.observations import Observed
from observatory.methods.common.pairs import rows_of
from observatory.methods.relocate.data import PreparedRelocation

UNLINKED = Message("no neighbour within reach shares enough picks with it")
_MAX_PLANES = 100
MIN_EVENTS_IN_PLANE = 5


_METHOD = Message("double difference")
_DEPTH_AT_LIMIT = Message("depth at its limit")
_ALL_TIMES_CUT = Message("all its times were cut")
_IN_NO_PAIR = Message("in no pair")
_COUNT_KEYS = ("catalogue_p_count", "catalogue_s_count", "correlation_p_count", "correlation_s_count")


def _why_not_relocated(in_a_cluster: bool, in_a_pair: bool) -> Message:
    if in_a_cluster:
        return Message("not in the chosen cluster")
    return Message("no pair of its has enough times to join a cluster") if in_a_pair else UNLINKED


def planes_of(found: Relocation, clusters: Integers) -> list[dict[str, Any]]:
    planes = []
    for number in range(1, min(clusters.max(initial=0), _MAX_PLANES) + 1):
        members = np.flatnonzero((clusters == number) & (found.cluster > 0))
        plane = (
            fit_plane(Hypocentres(*(values[members] for values in as_dict(found.hypocentres).values())))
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


def origins_of(prepared: PreparedRelocation, found: Relocation, top_km: float) -> Iterator[OriginRecord | str]:
    assert prepared.times
    start = prepared.started.hypocentres
    kinds = (prepared.linked.catalogue, prepared.linked.correlation)
    paired = np.zeros(len(found.cluster), bool)
    used = np.zeros(len(prepared.started.records), bool)
    for times in kinds:
        paired[times.first_index] = paired[times.second_index] = True
    for rows in rows_of(prepared.started, kinds[0]) if prepared.linked.pairing else ():
        used[rows] = True
    places = np.column_stack(list(as_dict(found.hypocentres).values())).tolist()
    row = 0
    before = np.column_stack([start.latitude, start.longitude, start.depth_km]).tolist()
    for number, observed in enumerate(prepared.started.observed):
        paired_picks = used[row : row + len(observed.used)]
        row = row + len(observed.used)
        if not found.cluster[number]:
            yield _why_not_relocated(bool(prepared.clusters[number]), bool(paired[number]))
            continue
        latitude, longitude, depth_km, time_s = places[number]
        counts = found.counts[number].tolist()
        rms_s = found.rms_s[number].tolist()
        east, north, down = found.covariance_km2[number].tolist()
        quality = {
            "cluster": int(prepared.clusters[number]),
            **dict(zip(("start_latitude", "start_longitude", "start_depth_km"), before[number], strict=True)),
            **dict(zip(_COUNT_KEYS, counts, strict=True)),
            **{
                f"{kind}_rms_s": round(value_s, 5)
                for kind, value_s in zip(("catalogue", "correlation"), rms_s, strict=True)
                if math.isfinite(value_s)
            },
        }
        yield OriginRecord(
            time_s=time_s,
            latitude=latitude,
            longitude=longitude,
            depth_km=depth_km,
            method=_METHOD,
            rms_s=next((value_s for value_s in rms_s if math.isfinite(value_s)), None),
            time_error_s=float(found.time_error_s[number]),
            flags=(_DEPTH_AT_LIMIT,) * (depth_km < top_km + 0.001) + (_ALL_TIMES_CUT,) * (not any(counts)),
            quality=quality,
            **_geometry(prepared.times, places[number], observed, paired_picks.tolist()),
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
    notes = ("" if is_paired else _IN_NO_PAIR for is_paired in paired)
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
        "station_count": len(
            {pick.station for pick, is_paired in zip(observed.used, paired, strict=True) if is_paired}
        ),
        "phase_count": sum(paired),
    }
