"""From an event's amplitudes and origin to its magnitude on a scale, with a reason for each channel left out."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Protocol

from pyproj import Geod

from catalog.magnitudes.scales import Scale
from catalog.records import AmplitudeRecord, MagnitudeRecord, StationMagnitude, StationRecord
from catalog.records.inventory import Inventory, sensor_elevation_m
from locator.size import network_magnitude, station_magnitude

_GEOD = Geod(ellps="WGS84")
_STEEP_DEG = 60


class Source(Protocol):
    @property
    def latitude(self) -> float: ...
    @property
    def longitude(self) -> float: ...
    @property
    def depth_km(self) -> float | None: ...


class Sized(NamedTuple):
    """Each channel's part, and the magnitude unless none could be used."""

    stations: tuple[StationMagnitude, ...]
    magnitude: MagnitudeRecord | None

    @property
    def reason(self) -> str:
        """Why there is no magnitude."""
        return commonest_notes(self.stations) or "no amplitudes"


def commonest_notes(rows: Iterable[StationMagnitude]) -> str:
    return "; ".join(note for note, _ in Counter(each.note for each in rows).most_common(3))


def distances_km(source: Source, station: StationRecord) -> dict[str, float]:
    """The epicentral and the hypocentral. A source of unknown depth is taken to be at sea level."""
    across_km = _GEOD.inv(source.longitude, source.latitude, station.longitude, station.latitude)[2] / 1000
    down_km = (source.depth_km or 0.0) + sensor_elevation_m(station) / 1000
    return {"epicentral": across_km, "hypocentral": math.hypot(across_km, down_km)}


def suits(scale: Scale, channel: str, station: StationRecord | None) -> bool:
    """Whether a channel is of the scale's component, by its dip or else its name. One with no name suits any."""
    if scale.component == "any" or not channel:
        return True
    known = (each.dip_deg for each in (station.channels if station else ()) if each.code == channel)
    dip_deg = None if channel[-1] in "ZNE" else next(known, None)
    vertical = channel[-1] in "Zz" if dip_deg is None else abs(dip_deg) > _STEEP_DEG
    return vertical == (scale.component == "vertical")


def slot(reading: AmplitudeRecord) -> tuple[str, str, str, str]:
    """A channel has one standing amplitude of each kind."""
    return reading.station, reading.location, reading.channel, reading.kind


def readings_for(
    scale: Scale, amplitudes: Iterable[AmplitudeRecord], inventory: Inventory
) -> list[tuple[AmplitudeRecord, StationRecord | None]]:
    """Those that the scale is read from, each with its station."""
    placed = (
        (each, inventory.station(each.network, each.station, each.time_s))
        for each in amplitudes
        if each.kind == scale.kind
    )
    return [(each, station) for each, station in placed if suits(scale, each.channel, station)]


def _station_magnitude(
    scale: Scale, reading: AmplitudeRecord, station: StationRecord | None, source: Source | None
) -> StationMagnitude:
    names, amplitude = (reading.station, reading.channel, reading.id), scale.amplitude(reading)
    if not source or not station:
        return StationMagnitude(*names, note=reading.note or ("unknown station" if source else "no origin"))
    distance_km, correction = distances_km(source, station)[scale.distance], scale.corrections.get(station.code, 0.0)
    if amplitude is None or not 0 < amplitude < math.inf:
        note = "its unit does not suit the scale" if amplitude is None else "the amplitude is not above zero"
        return StationMagnitude(*names, None, round(distance_km, 3), note=reading.note or note)
    value = station_magnitude(scale.coefficients, amplitude, distance_km) + correction
    within = scale.min_distance_km <= distance_km <= scale.max_distance_km
    note = reading.note or ("" if within else "outside the scale's distances")
    return StationMagnitude(*names, round(value, 3), round(distance_km, 3), correction, note)


def size(
    scale: Scale,
    amplitudes: Iterable[AmplitudeRecord],
    source: Source | None,
    inventory: Inventory,
    unmeasured: Sequence[StationMagnitude] = (),
) -> Sized:
    """Each channel counts once. Those that are `unmeasured` are listed too, unless they have an amplitude by now."""
    rows = [_station_magnitude(scale, *each, source) for each in readings_for(scale, amplitudes, inventory)]
    rows.sort(key=lambda row: (row.distance_km is None, row.distance_km, row.station, row.channel))
    measured = {row[:2] for row in rows}
    rows += [each for each in unmeasured if each[:2] not in measured]
    usable = {at: row.value for at, row in enumerate(rows) if row.value is not None and not row.note}
    if not usable:
        return Sized(tuple(rows), None)
    network = network_magnitude(list(usable.values()), scale.average == "mean")
    for at, outlying in zip(usable, network.outlying, strict=True):
        if outlying:
            rows[at] = rows[at]._replace(note="outlier")
    magnitude = MagnitudeRecord(
        value=round(network.value, 2),
        type=scale.type,
        uncertainty=network.spread and round(network.spread, 2),
        station_count=len({row.station for row in rows if not row.note}),
        stations=tuple(rows),
    )
    return Sized(magnitude.stations, magnitude)
