"""A user's GeoJSON (RFC 7946) of faults or a slab, checked and made a FeatureCollection with heights in metres."""

import json
from collections.abc import Iterator
from typing import Any, Literal

from catalog.errors import InputError
from locator.messages import Message

Vertical = Literal["height_m", "height_km", "depth_km"]
LARGEST_MB = 10

_TO_HEIGHT_M = {"height_m": 1, "height_km": 1000, "depth_km": -1000}
# How many lists enclose a position, and the fewest positions in the innermost.
_SHAPES = {
    "Point": (0, 0),
    "MultiPoint": (1, 0),
    "LineString": (1, 2),
    "MultiLineString": (2, 2),
    "Polygon": (2, 3),
    "MultiPolygon": (3, 3),
}


def parse(raw: bytes) -> Any:
    if len(raw) > LARGEST_MB * 2**20:
        raise InputError(
            Message("An overlay may be {limit} MB. Simplify it, or cut it to the region.", limit=LARGEST_MB)
        )
    try:
        return json.loads(raw)
    except json.JSONDecodeError as error:
        raise InputError(Message("This is not JSON. An overlay is a GeoJSON file."), error.lineno) from None
    except (ValueError, RecursionError):
        raise InputError(Message("This is not JSON. An overlay is a GeoJSON file.")) from None


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e12


def _position(given: Any, scale: float, height_m: float | None) -> list[float]:
    if not isinstance(given, list) or len(given) < 2 or not all(map(_is_number, given[:3])):
        raise InputError(Message("A position is not a list of two or three numbers."))
    if abs(given[0]) > 360 or abs(given[1]) > 90:
        raise InputError(Message("A position is not a longitude and a latitude in degrees. Export the file in WGS84."))
    if height_m is None and len(given) > 2:
        height_m = given[2] * scale
    return given[:2] if height_m is None else [*given[:2], height_m]


def _coordinates(given: Any, levels: int, min_positions: int, scale: float, height_m: float | None) -> list[Any]:
    if not levels:
        return _position(given, scale, height_m)
    if not isinstance(given, list) or (levels == 1 and len(given) < min_positions):
        raise InputError(Message("A line or a ring has too few positions."))
    return [_coordinates(part, levels - 1, min_positions, scale, height_m) for part in given]


def _geometries(given: Any, scale: float, height_m: float | None, nested: bool = False) -> Iterator[dict[str, Any]]:
    kind = str(given.get("type")) if isinstance(given, dict) else ""
    if kind == "GeometryCollection" and isinstance(given.get("geometries"), list) and not nested:
        for geometry in given["geometries"]:
            yield from _geometries(geometry, scale, height_m, nested=True)
    elif kind in _SHAPES:
        yield {"type": kind, "coordinates": _coordinates(given.get("coordinates"), *_SHAPES[kind], scale, height_m)}
    else:
        raise InputError(Message("A geometry is missing, or is not a GeoJSON point, line or polygon."))


def _features(given: Any, vertical: Vertical, vertical_property: str) -> Iterator[dict[str, Any]]:
    if not isinstance(given, dict) or given.get("type") != "Feature":
        given = {"geometry": given}
    properties = given["properties"] if isinstance(given.get("properties"), dict) else {}
    level = properties.get(vertical_property or "depth_km")
    if vertical_property and not _is_number(level):
        raise InputError(Message("The property {name} is missing, or is not a number.", name=vertical_property))
    scale = _TO_HEIGHT_M[vertical]
    height_m = level * (scale if vertical_property else -1000) if level is not None and _is_number(level) else None
    for geometry in _geometries(given.get("geometry"), scale, height_m):
        yield {"type": "Feature", "geometry": geometry, "properties": properties}


def feature_collection(given: Any, vertical: Vertical = "height_m", vertical_property: str = "") -> dict[str, Any]:
    """`vertical` says what a third coordinate is, or else the named property. A property depth_km needs no naming."""
    whole = isinstance(given, dict) and given.get("type") == "FeatureCollection"
    listed = given.get("features") if whole else [given]
    features = list[dict[str, Any]]()
    for number, feature in enumerate(listed if isinstance(listed, list) else (), 1):
        try:
            features += _features(feature, vertical, vertical_property)
        except InputError as error:
            raise InputError(Message("Feature {number}: {cause}", number=number, cause=error.cause)) from None
    if not features:
        raise InputError(Message("This GeoJSON holds no feature."))
    try:
        storable = b"\\u0000" not in json.dumps(features, allow_nan=False, ensure_ascii=False).encode()
    except (ValueError, RecursionError):
        storable = False
    if not storable:
        raise InputError(Message("A property holds NaN, or a character that is not text."))
    return {"type": "FeatureCollection", "features": features}
