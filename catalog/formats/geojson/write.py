"""Writing GeoJSON (RFC 7946): a FeatureCollection of points, one to a line."""

import json
from collections.abc import Iterable
from typing import TextIO

from catalog.formats.parsing import features
from catalog.formats.parsing.losses import Losses, plural
from catalog.records import EventRecord, StationRecord


def write_events(out: TextIO, events: Iterable[EventRecord]) -> list[str]:
    losses = Losses("GeoJSON")
    return _write(out, features.of_events(events, losses), losses)


def write_stations(out: TextIO, stations: Iterable[StationRecord]) -> list[str]:
    losses = Losses("GeoJSON")
    return _write(out, features.of_stations(stations, losses), losses)


def _write(out: TextIO, points: Iterable[features.Feature], losses: Losses) -> list[str]:
    out.write('{"type": "FeatureCollection", "features": [')
    for index, point in enumerate(points):
        losses.add(
            plural(
                "{count:,} event has no origin, and so no geometry",
                "{count:,} events have no origin, and so no geometry",
            ),
            int(point.position is None),
        )
        geometry = {"type": "Point", "coordinates": point.position} if point.position else None
        feature = {"type": "Feature", "geometry": geometry, "properties": point.properties}
        out.write(f"{',' if index else ''}\n{json.dumps(feature, allow_nan=False)}")
    out.write("\n]}\n")
    return losses.notes()
