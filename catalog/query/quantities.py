"""The quantities that describe an event, such as its depth or RMS, and their values for many events at once."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from django.contrib.postgres.fields import ArrayField
from django.db.models import Aggregate, BinaryField, F, FloatField, Func, QuerySet, TextField, Value
from django.db.models.fields.json import KeyTextTransform
from django.db.models.functions import Cast, Coalesce, NullIf
from numpy.typing import NDArray

from catalog.models import Event
from catalog.records import STATUSES
from locator.messages import Message

SHOWN_CLASS = Coalesce(NullIf("classification", Value("")), "suggested_class", output_field=TextField())
NAME_SEPARATOR = "\x1f"


class Quantity(NamedTuple):
    title: str
    value: Any  # an expression on events


def _of_origin(name: str) -> F:
    return F(f"preferred_origin__{name}")


QUANTITIES = {
    "time": Quantity(
        Message("Time (UTC)"), Func("time", template="date_part('epoch', %(expressions)s)", output_field=FloatField())
    ),
    "latitude": Quantity(Message("Latitude (°)"), _of_origin("latitude")),
    "longitude": Quantity(Message("Longitude (°)"), _of_origin("longitude")),
    "depth_km": Quantity(Message("Depth (km)"), _of_origin("depth_km")),
    "magnitude": Quantity(Message("Magnitude"), F("preferred_magnitude__value")),
    "rms_s": Quantity(Message("RMS (s)"), _of_origin("rms_s")),
    "gap_deg": Quantity(Message("Gap (°)"), _of_origin("gap_deg")),
    "stations": Quantity(Message("Stations"), _of_origin("station_count")),
    "phases": Quantity(Message("Phases"), _of_origin("phase_count")),
    "nearest_km": Quantity(Message("Nearest station (km)"), _of_origin("nearest_km")),
    "error_km": Quantity(Message("Horizontal error (km)"), _of_origin("horizontal_error_km")),
    "depth_error_km": Quantity(Message("Depth error (km)"), _of_origin("depth_error_km")),
    "time_error_s": Quantity(Message("Time error (s)"), _of_origin("time_error_s")),
    "q_edt": Quantity("Q_EDT", Cast(KeyTextTransform("q_edt", _of_origin("quality")), FloatField())),
}
CATEGORIES = {
    "class": Quantity(Message("Class"), SHOWN_CLASS),
    "status": Quantity(Message("Status"), F("status")),
    "type": Quantity(Message("Event type"), F("type")),
    "method": Quantity(Message("Method"), _of_origin("method")),
    "author": Quantity(Message("Author"), _of_origin("author")),
}
_COVARIANCE = {
    name: _of_origin(f"covariance_km2__{index}") for index, name in enumerate(("ee", "en", "ez", "nn", "nz", "zz"))
}
_NUMBERS = {"key": F("pk")} | {name: quantity.value for name, quantity in QUANTITIES.items()} | _COVARIANCE
COLUMNS = (*_NUMBERS, *CATEGORIES)


class Columns(NamedTuple):
    """All in the same order of events. What is unknown is NaN; a category is an index into its labels."""

    values: dict[str, NDArray[Any]]
    labels: dict[str, list[str]]
    names: str  # with NAME_SEPARATOR between them


class _Joined(Aggregate):
    """A whole column as one value, since making a Python object of each number takes ten times as long."""

    template = "string_agg(%(kind)ssend(coalesce((%(expressions)s)::%(kind)s, 'NaN')), ''::bytea)"
    output_field = BinaryField()


class _JoinedNames(Aggregate):
    template = "string_agg(replace(%(expressions)s, chr(31), ' '), chr(31))"
    output_field = TextField()


def _labels(events: QuerySet[Event], name: str) -> list[str]:
    if name == "status":
        return list(STATUSES)
    return sorted(filter(None, events.order_by().values_list(CATEGORIES[name].value, flat=True).distinct()))


def _index_among(labels: list[str], name: str) -> Any:
    among = Cast(Value(labels), ArrayField(TextField()))
    value = Cast(CATEGORIES[name].value, TextField())
    return Func(among, value, template="array_position(%(expressions)s) - 1", output_field=FloatField())


def columns(events: QuerySet[Event], wanted: Sequence[str], brief: bool = False) -> Columns:
    """If `brief`, there are no names, and latitudes and longitudes are accurate only to a metre."""
    double = ("key", "time") if brief else ("key", "time", "latitude", "longitude")
    labels = {name: _labels(events, name) for name in wanted if name in CATEGORIES}
    widths = {name: 8 if name in double else 4 for name in wanted}
    joined = {
        f"all_{name}": _Joined(
            _index_among(labels[name], name) if name in labels else _NUMBERS[name], kind=f"float{width}"
        )
        for name, width in widths.items()
    }
    found = events.aggregate(**joined, **({} if brief else {"names": _JoinedNames("name")}))
    values = {name: np.frombuffer(found[f"all_{name}"] or b"", f">f{width}") for name, width in widths.items()}
    return Columns(values, labels, found.get("names") or "")
