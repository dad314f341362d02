"""Polygons, swaths and ranges as they are written in an address, and the conditions on events that they mean."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
from django.db.models import BooleanField, F, Func, Q, Value
from django.db.models.functions import Abs, ATan2, Cos, Sin
from django.db.models.lookups import LessThanOrEqual, Range

from catalog.query.quantities import QUANTITIES
from locator.messages import Message

_EARTH_RADIUS_KM = 6371.0
_MAX_CORNERS = 500
_MAX_RANGES = 40
_LONGITUDE, _LATITUDE = F("preferred_origin__longitude"), F("preferred_origin__latitude")


class _Inside(Func):
    """Without the coalesce, PostgreSQL expects one row in a thousand, and joins in a way that is slow for more."""

    template = "coalesce(%(expressions)s::polygon, false)"
    arg_joiner = " <@ "
    output_field = BooleanField()


def _numbers(words: list[str], count: int, advice: str) -> list[float]:
    try:
        numbers = [float(word) for word in words]
    except ValueError:
        raise ValueError(advice) from None
    if len(numbers) != count or not all(number == 0 or 1e-30 < abs(number) < 1e15 for number in numbers):
        raise ValueError(advice)
    return numbers


def _check_place(longitude: float, latitude: float) -> None:
    if abs(latitude) > 90 or abs(longitude) > 360:
        raise ValueError(Message("A place is a longitude from -360 to 360, then a latitude from -90 to 90"))


def _turns(west: float, east: float) -> list[int]:
    """The multiples of 360° that can bring a stored longitude (-180 to 180) between `west` and `east`."""
    return [360 * turn for turn in range(math.ceil((west - 180) / 360), math.floor((east + 180) / 360) + 1)]


def in_polygon(text: str) -> Q:
    """Sides are straight in longitude and latitude, and go the short way round, which may be over the date line."""
    advice = Message("Write the corners as longitude,latitude with spaces between them")
    corners = [_numbers(corner.split(","), 2, advice) for corner in text.split()]
    if not 3 <= len({tuple(corner) for corner in corners}) <= len(corners) <= _MAX_CORNERS:
        raise ValueError(Message("A polygon has from 3 to {limit} corners", limit=_MAX_CORNERS))
    for corner in corners:
        _check_place(*corner)
    ring = [*corners, list(corners[0])]
    for before, corner in pairwise(ring):
        corner[0] -= 360 * round((corner[0] - before[0]) / 360)
    if abs(ring[-1][0] - ring[0][0]) > 180:
        raise ValueError(Message("A polygon cannot go round a pole: use South or North instead"))
    west, south = np.min(corners, 0).tolist()
    east, north = np.max(corners, 0).tolist()
    found = Q()
    for turn in _turns(west, east):
        outline = Value(",".join(f"({longitude - turn},{latitude})" for longitude, latitude in corners))
        found |= Q(
            Range(_LONGITUDE, (west - turn, east - turn)),
            _Inside(Func(_LONGITUDE, _LATITUDE, function="point"), outline),
        )
    return Q(Range(_LATITUDE, (south, north))) & found


def _direction(longitude: float, latitude: float) -> Any:
    _check_place(longitude, latitude)
    east, north = math.radians(longitude), math.radians(latitude)
    return np.array([math.cos(north) * math.cos(east), math.cos(north) * math.sin(east), math.sin(north)])


def _toward(vector: Any) -> Any:
    """The dot product of a vector with the epicentre's direction from the Earth's centre."""
    x, y, z = map(float, vector)
    east, north = _LONGITUDE * (math.pi / 180), _LATITUDE * (math.pi / 180)
    return Cos(north) * math.hypot(x, y) * Cos(east - math.atan2(y, x)) + Sin(north) * z


def _in_swath(words: list[str]) -> Q:
    """Within half a width of the great circle from A to A', and between two distances along it."""
    advice = Message(
        "Write a swath as swath:longitude:latitude:longitude:latitude:width:from:to, with the last three in km"
    )
    *ends, width_km, from_km, to_km = _numbers(words, 7, advice)
    start, end = _direction(*ends[:2]), _direction(*ends[2:])
    pole = np.cross(start, end)
    if np.linalg.norm(pole) < 1e-9 or width_km <= 0 or from_km > to_km:
        raise ValueError(Message("A swath needs two different ends, a width, and its distances in order"))
    pole /= np.linalg.norm(pole)
    reach = math.sin(min(width_km / 2 / _EARTH_RADIUS_KM, math.pi / 2))
    along_km = ATan2(_toward(np.cross(pole, start)), _toward(start)) * _EARTH_RADIUS_KM
    return Q(LessThanOrEqual(Abs(_toward(pole)), reach), Range(along_km, (from_km, to_km)))


def _in_range(name: str, words: list[str]) -> Q:
    if name not in QUANTITIES:
        raise ValueError(Message("A range is of one of these: {names}", names=", ".join(QUANTITIES)))
    low, high = _numbers(words, 2, Message("Write a range as depth_km:5:10"))
    if low > high:
        raise ValueError(Message("A range goes from its lower end to its upper"))
    if name == "longitude":
        high = min(high, low + 360)
        spans = (Range(_LONGITUDE, (low - turn, high - turn)) for turn in _turns(low, high))
        return Q(*spans, _connector=Q.OR)
    return Q(Range(QUANTITIES[name].value * 1.0, (low, high)))  # a count must not round the ends


def in_ranges(text: str) -> Q:
    """The events within all of the ranges. This is what a brush in the explorer becomes."""
    terms = [term.split(":") for term in text.split()]
    if len(terms) > _MAX_RANGES:
        raise ValueError(Message("There may be at most {limit} ranges", limit=_MAX_RANGES))
    return Q(*(_in_swath(words) if name == "swath" else _in_range(name, words) for name, *words in terms))
