"""A solver's location as an origin."""

from collections.abc import Sequence
from functools import partial

from catalog.records import ArrivalRecord, OriginRecord
from catalog.uncertainty import error_fields
from locator.location import Location
from observatory.methods.observations import Observed

BLUNDER, OUT = "rejected as a blunder", "OUT"

_new_arrival = partial(tuple.__new__, ArrivalRecord)  # three times as fast as its constructor


def origin_record(
    location: Location, observed: Observed, method: str, quality: dict[str, float], notes: Sequence[str] = ()
) -> OriginRecord:
    weights = location.weight.tolist()
    angles = location.azimuth_deg.tolist(), location.takeoff_deg.tolist()
    columns = location.residual_s.tolist(), weights, location.distance_km.tolist(), *angles
    notes = notes or ["" if weight else BLUNDER for weight in weights]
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
        quality=quality,
        arrivals=(*arrivals, *observed.set_aside),
        cloud_km=() if location.cloud_km is None else tuple(location.cloud_km.round(3).ravel().tolist()),
        **error_fields([*east, *north[1:], down[2]]),
    )
