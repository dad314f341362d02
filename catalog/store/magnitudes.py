"""Computing magnitudes from what is stored, in bulk. An event has one current magnitude on each scale."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

from django.db import connection
from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast

from catalog.magnitudes.calculation import event_magnitude
from catalog.magnitudes.scales import Scale
from catalog.models import Event, Magnitude, Project
from catalog.models.messages import restored
from catalog.records import StationMagnitude
from catalog.records.inventory import Inventory
from catalog.store.amplitudes import current_amplitudes_by_event
from catalog.store.bulk import copy_rows, reserve_ids
from catalog.store.stations import load_stations

_BATCH = 2000
_AMPLITUDE_ID = StationMagnitude._fields.index("amplitude_id")
_COLUMNS = "event_id origin_id value type uncertainty station_count stations scale run_id manual author displaced_id"


@dataclass(frozen=True)
class MagnitudeSpec:
    """How an event's magnitude on one scale was computed, or is to be."""

    event: int
    scale: Scale
    run: int | None = None
    manual: bool = False
    author: str = ""
    displaced: int | None = None
    unmeasured: Sequence[StationMagnitude] = ()
    key: int = 0  # of its row, if it has one
    origin: int | None = None
    prefer: bool = False


class _LocatedEvent(NamedTuple):
    preferred: int | None
    pinned: bool
    origin: int
    latitude: float
    longitude: float
    depth_km: float | None


_scale = lru_cache(maxsize=64)(Scale.model_validate_json)


def magnitude_specs(rows: QuerySet[Magnitude]) -> list[MagnitudeSpec]:
    """The specifications of those magnitudes that Nido computed, oldest first."""
    computed = rows.filter(scale__isnull=False).order_by("id").annotate(text=Cast("scale", TextField()))
    names = "event_id", "text", "run_id", "manual", "author", "displaced_id", "stations", "messages", "id", "origin_id"
    values = computed.values_list(*names).iterator()
    return [
        MagnitudeSpec(event, _scale(text), run, manual, author, displaced, _unmeasured(stations, messages), key, origin)
        for event, text, run, manual, author, displaced, stations, messages, key, origin in values
    ]


def _unmeasured(stations: list[list[Any]], messages: Any) -> list[StationMagnitude]:
    """The channels of a stored magnitude that gave no amplitude."""
    return restored([StationMagnitude(*row) for row in stations if not row[_AMPLITUDE_ID]], messages, "stations")


def current_specs(events: Iterable[int]) -> list[MagnitudeSpec]:
    return magnitude_specs(Magnitude.objects.filter(event_id__in=events, superseded=False))


def set_preferred(chosen: Mapping[int, int | None]) -> None:
    """Set the preferred magnitudes, given as each event's key and its magnitude's."""
    with connection.cursor() as cursor:
        cursor.execute(
            """UPDATE catalog_event SET preferred_magnitude_id = chosen.magnitude, updated = now()
               FROM unnest(%s::bigint[], %s::bigint[]) AS chosen (event, magnitude) WHERE id = chosen.event""",
            (list(chosen), list(chosen.values())),
        )


def compute(project: Project, wanted: Sequence[MagnitudeSpec]) -> list[MagnitudeSpec]:
    """Store magnitudes of locked events, from their preferred origins and current amplitudes. Returns those made.

    Each supersedes the one on its scale, and is preferred if that was or if it asks to be, but never over a pinned
    one. Where no channel can be used, the old one gives way to the latest imported one, if any.
    """
    inventory = Inventory(load_stations(project) if wanted else [])
    batches = (wanted[start : start + _BATCH] for start in range(0, len(wanted), _BATCH))
    return [made for batch in batches for made in _compute(batch, inventory)]


def _compute(wanted: Sequence[MagnitudeSpec], inventory: Inventory) -> list[MagnitudeSpec]:
    place = (f"preferred_origin__{name}" for name in ("id", "latitude", "longitude", "depth_km"))
    located = Event.objects.filter(pk__in={spec.event for spec in wanted}, preferred_origin__isnull=False)
    events = {
        key: _LocatedEvent(*rest)
        for key, *rest in located.values_list("id", "preferred_magnitude", "magnitude_pinned", *place)
    }
    amplitudes = current_amplitudes_by_event(events)
    own = Magnitude.objects.filter(event_id__in=events).order_by("id")
    computed = own.filter(superseded=False, scale__isnull=False).values_list("id", "event_id", "scale__name")
    old_keys = {(event, str(name)): key for key, event, name in computed}
    imported = dict(own.filter(scale__isnull=True).values_list("event_id", "id"))
    made = []
    rows = []
    superseded = []
    chosen: dict[int, int | None] = {}
    for key, spec in zip(reserve_ids(Magnitude, len(wanted)), wanted, strict=True):
        if not (event := events.get(spec.event)):
            continue
        old = old_keys.get((spec.event, spec.scale.name))
        was_preferred = old is not None and old == chosen.get(spec.event, event.preferred)
        found = event_magnitude(spec.scale, amplitudes[spec.event], event, inventory, spec.unmeasured).magnitude
        if not event.pinned and (was_preferred or (found and spec.prefer)):
            chosen[spec.event] = key if found else imported.get(spec.event)
        # A magnitude that cannot be computed again for this origin stays current, since a later origin may suit it.
        if old and (found or old != spec.key):
            superseded.append(old)
        if found:
            made.append(replace(spec, key=key, origin=event.origin))
            figures = found.value, found.type, found.uncertainty, found.station_count, found.stations
            provenance = spec.scale.model_dump_json(), spec.run, spec.manual, spec.author, spec.displaced
            rows.append((key, spec.event, event.origin, *figures, *provenance))
    copy_rows(Magnitude, ("id", *_COLUMNS.split()), rows)
    Magnitude.objects.filter(pk__in=superseded).update(superseded=True)
    set_preferred(chosen)
    return made
