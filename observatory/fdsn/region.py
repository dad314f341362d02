"""A query's box and ring, as a filter on rows with a latitude and a longitude."""

import math
from typing import Any

from django.db.models import F, Q, Value
from django.db.models.functions import Cos, Radians, Sin

from observatory.fdsn.parameters import Region


def within(rows: Any, region: Region, prefix: str = "") -> Any:
    latitude, longitude = f"{prefix}latitude", f"{prefix}longitude"
    rows = rows.filter(**{f"{latitude}__range": (region.minlatitude, region.maxlatitude)})
    west, east = region.minlongitude, region.maxlongitude + 360 * (region.maxlongitude < region.minlongitude)
    rows = rows.filter(
        Q(
            *((f"{longitude}__range", (west + shift_deg, east + shift_deg)) for shift_deg in (-720, -360, 0, 360)),
            _connector="OR",
        )
    )
    if (region.minradius, region.maxradius) == (0, 180):
        return rows
    centre = math.radians(region.latitude)
    north = Radians(F(latitude))
    across = Cos(north) * Cos(Radians(F(longitude) - Value(float(region.longitude))))
    cosine = Value(math.sin(centre)) * Sin(north) + Value(math.cos(centre)) * across
    min_cosine, max_cosine = (math.cos(math.radians(radius_deg)) for radius_deg in (region.maxradius, region.minradius))
    return rows.alias(cosine=cosine).filter(cosine__range=(min_cosine - 1e-15, max_cosine + 1e-15))
