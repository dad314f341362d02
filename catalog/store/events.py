"""Events, picks and origins between records and rows. A stored pick's or event's record has its key as its id."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields
from typing import Any

from django.db.models import QuerySet

from catalog.models import Arrival, Cloud, Event, Origin, Pick
from catalog.records import ArrivalRecord, EventRecord, MagnitudeRecord, OriginRecord, PickRecord
from catalog.store.bulk import copy_rows, reserve_ids
from catalog.times import to_datetime, to_seconds

PICK_FIELDS = tuple(field.name for field in fields(PickRecord) if field.name not in ("id", "time_s"))
_ORIGIN_FIELDS = tuple(
    field.name
    for field in fields(OriginRecord)
    if field.name not in ("time_s", "flags", "quality", "arrivals", "cloud_km")
)
_ARRIVAL_FIELDS = ArrivalRecord._fields[1:]
_BATCH = 2000


def pick_records(picks: QuerySet[Pick]) -> Iterator[tuple[int, PickRecord]]:
    """Each pick with the key of its event."""
    for event, key, time, *rest in picks.order_by("id").values_list("event_id", "id", "time", *PICK_FIELDS):
        yield event, PickRecord(id=str(key), time_s=to_seconds(time), **dict(zip(PICK_FIELDS, rest, strict=True)))


def current_picks(event: Event) -> list[PickRecord]:
    return [pick for _, pick in pick_records(event.picks.filter(withdrawn=None))]


def origin_record(origin: Origin, arrivals: Iterable[ArrivalRecord] = ()) -> OriginRecord:
    plain: dict[str, Any] = {name: getattr(origin, name) for name in _ORIGIN_FIELDS}
    plain["covariance_km2"] = origin.covariance_km2 and tuple(origin.covariance_km2)
    time_s = to_seconds(origin.time)
    return OriginRecord(
        time_s=time_s, flags=tuple(origin.flags), quality=origin.quality, arrivals=tuple(arrivals), **plain
    )


def load_events(events: QuerySet[Event], by_name: bool = False) -> Iterator[EventRecord]:
    """Events in order of time, each with its current picks and its preferred origin and magnitude."""
    keys = list(events.order_by("time", "id").values_list("id", flat=True))
    for start in range(0, len(keys), _BATCH):
        batch, picks = keys[start : start + _BATCH], defaultdict(list)
        for key, pick in pick_records(Pick.objects.filter(event_id__in=batch, withdrawn=None)):
            picks[key].append(pick)
        rows = Event.objects.select_related("preferred_origin", "preferred_magnitude").in_bulk(batch)
        for event in (rows[key] for key in batch):
            origin, size = event.preferred_origin, event.preferred_magnitude
            yield EventRecord(
                id=event.name if by_name else str(event.pk),
                picks=tuple(picks[event.pk]),
                origins=(origin_record(origin),) if origin else (),
                magnitudes=(
                    MagnitudeRecord(
                        value=size.value, type=size.type, uncertainty=size.uncertainty, station_count=size.station_count
                    ),
                )
                if size
                else (),
                type=event.type,
                status=event.status,
                description=event.description,
            )


def store_picks(picks: Sequence[tuple[int, int, PickRecord, int | None]]) -> None:
    """Store (reserved key, event, pick, the pick that it supersedes)."""
    rows = (
        (key, event, supersedes, to_datetime(pick.time_s), *(getattr(pick, name) for name in PICK_FIELDS))
        for key, event, pick, supersedes in picks
    )
    copy_rows(Pick, ("id", "event_id", "supersedes_id", "time", *PICK_FIELDS), rows)


def store_origins(
    origins: Sequence[tuple[int, OriginRecord]],
    run: int | None = None,
    pick_keys: Mapping[tuple[int, str], int] | None = None,
) -> list[int]:
    """Store (event, origin) with the arrivals, and return the keys. `pick_keys` maps the pick ids that files gave."""
    keys = reserve_ids(Origin, len(origins))
    rows = (
        (
            key,
            event,
            run,
            to_datetime(origin.time_s),
            json.dumps(origin.flags),
            json.dumps(origin.quality),
            *(getattr(origin, name) for name in _ORIGIN_FIELDS),
        )
        for key, (event, origin) in zip(keys, origins, strict=True)
    )
    copy_rows(Origin, ("id", "event_id", "run_id", "time", "flags", "quality", *_ORIGIN_FIELDS), rows)
    arrivals = (
        (key, arrival.pick_id if pick_keys is None else pick_keys[event, arrival.pick_id], *arrival[1:])
        for key, (event, origin) in zip(keys, origins, strict=True)
        for arrival in origin.arrivals
    )
    copy_rows(Arrival, ("origin_id", "pick_id", *_ARRIVAL_FIELDS), arrivals)
    clouds = ((key, origin.cloud_km) for key, (_, origin) in zip(keys, origins, strict=True) if origin.cloud_km)
    copy_rows(Cloud, ("origin_id", "offsets_km"), clouds)
    return keys
