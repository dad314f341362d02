"""Computing magnitudes from what is stored, in bulk. An event has one standing magnitude on each scale."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

from django.db import connection
from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast

from catalog.magnitudes.calculation import size
from catalog.magnitudes.scales import Scale
from catalog.models import Amplitude, Event, Magnitude, Project
from catalog.records import AmplitudeRecord, StationMagnitude
from catalog.records.inventory import Inventory
from catalog.store.amplitudes import amplitude_records
from catalog.store.bulk import copy_rows, reserve_ids
from catalog.store.stations import load_stations

_BATCH = 2000
_COLUMNS = "event_id origin_id value type uncertainty station_count stations scale run_id manual author displaced_id"


@dataclass(frozen=True)
class Sizing:
    """A magnitude that stands, or that is to be computed."""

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


class _Event(NamedTuple):
    preferred: int | None
    pinned: bool
    origin: int
    latitude: float
    longitude: float
    depth_km: float | None


_scale = lru_cache(maxsize=64)(Scale.model_validate_json)


def sizings(rows: QuerySet[Magnitude]) -> list[Sizing]:
    """Those of the rows that Nido computed, oldest first."""
    computed = rows.filter(scale__isnull=False).order_by("id").annotate(text=Cast("scale", TextField()))
    names = "event_id", "text", "run_id", "manual", "author", "displaced_id", "stations", "id", "origin_id"
    return [
        Sizing(event, _scale(text), run, manual, author, displaced, _unmeasured(stations), key, origin)
        for event, text, run, manual, author, displaced, stations, key, origin in computed.values_list(
            *names
        ).iterator()
    ]


def _unmeasured(stations: list[list[Any]]) -> list[StationMagnitude]:
    return [StationMagnitude(*row) for row in stations if not row[2]]


def standing(events: Iterable[int]) -> list[Sizing]:
    return sizings(Magnitude.objects.filter(event_id__in=events, superseded=False))


def standing_amplitudes(events: Iterable[int]) -> dict[int, list[AmplitudeRecord]]:
    found = defaultdict(list)
    for event, amplitude in amplitude_records(Amplitude.objects.filter(event_id__in=events, withdrawn=None)):
        found[event].append(amplitude)
    return found


def set_preferred(chosen: Mapping[int, int | None]) -> None:
    """By event."""
    with connection.cursor() as cursor:
        cursor.execute(
            """UPDATE catalog_event SET preferred_magnitude_id = chosen.magnitude, updated = now()
               FROM unnest(%s::bigint[], %s::bigint[]) AS chosen (event, magnitude) WHERE id = chosen.event""",
            (list(chosen), list(chosen.values())),
        )


def compute(project: Project, wanted: Sequence[Sizing]) -> list[Sizing]:
    """Store magnitudes of locked events, from their preferred origins and standing amplitudes. Returns those made.

    Each supersedes the one on its scale, and is preferred if that was or if it asks to be, but never over a pinned
    one. Where no channel can be used, the old one gives way to the latest imported one, if any.
    """
    inventory = Inventory(load_stations(project) if wanted else [])
    batches = (wanted[start : start + _BATCH] for start in range(0, len(wanted), _BATCH))
    return [made for batch in batches for made in _compute(batch, inventory)]


def _compute(wanted: Sequence[Sizing], inventory: Inventory) -> list[Sizing]:
    place = (f"preferred_origin__{name}" for name in ("id", "latitude", "longitude", "depth_km"))
    located = Event.objects.filter(pk__in={each.event for each in wanted}, preferred_origin__isnull=False)
    events = {
        key: _Event(*rest)
        for key, *rest in located.values_list("id", "preferred_magnitude", "magnitude_pinned", *place)
    }
    amplitudes, own = standing_amplitudes(events), Magnitude.objects.filter(event_id__in=events).order_by("id")
    computed = own.filter(superseded=False, scale__isnull=False).values_list("id", "event_id", "scale__name")
    old_keys = {(event, str(name)): key for key, event, name in computed}
    imported = dict(own.filter(scale__isnull=True).values_list("event_id", "id"))
    made, rows, superseded, chosen = [], [], [], dict[int, int | None]()
    for key, each in zip(reserve_ids(Magnitude, len(wanted)), wanted, strict=True):
        if not (event := events.get(each.event)):
            continue
        old = old_keys.get((each.event, each.scale.name))
        led = old is not None and old == chosen.get(each.event, event.preferred)
        found = size(each.scale, amplitudes[each.event], event, inventory, each.unmeasured).magnitude
        if not event.pinned and (led or (found and each.prefer)):
            chosen[each.event] = key if found else imported.get(each.event)
        if old and (found or old != each.key):  # one that fails to follow stands, and may yet follow another origin
            superseded.append(old)
        if found:
            made.append(replace(each, key=key, origin=event.origin))
            figures = found.value, found.type, found.uncertainty, found.station_count, found.stations
            about = each.scale.model_dump_json(), each.run, each.manual, each.author, each.displaced
            rows.append((key, each.event, event.origin, *figures, *about))
    copy_rows(Magnitude, ("id", *_COLUMNS.split()), rows)
    Magnitude.objects.filter(pk__in=superseded).update(superseded=True)
    set_preferred(chosen)
    return made
