"""Merging origins into events."""

from catalog.edits.events import prefer_by_rule
from catalog.importing.matching import Pairs
from catalog.importing.picks import PickKeys
from catalog.importing.report import Report
from catalog.models import Event, Origin
from catalog.records import OriginRecord
from catalog.records.times import to_seconds
from catalog.store.events import store_origins


def _identity(
    event: int, time_s: float, latitude: float, longitude: float, depth_km: float | None
) -> tuple[float | None, ...]:
    """Origins are the same if they agree to a millisecond and a centimetre."""
    return event, round(time_s, 3), round(latitude, 7), round(longitude, 7), depth_km and round(depth_km, 5)


def merge_origins(pairs: Pairs, pick_keys: PickKeys, report: Report) -> set[int]:
    """A file's first origin becomes preferred if it is new, but not over one that is pinned or was committed in Nido.

    Returns the events that gained origins.
    """
    rows = Origin.objects.filter(event_id__in=[event.pk for event, _ in pairs])
    places = rows.values_list("event_id", "time", "latitude", "longitude", "depth_km")
    known = {
        _identity(event, to_seconds(time), latitude, longitude, depth_km)
        for event, time, latitude, longitude, depth_km in places
    }
    new: list[tuple[int, OriginRecord]] = []
    first_in_file = []
    for event, record in pairs:
        for rank, origin in enumerate(record.origins):
            if _identity(event.pk, origin.time_s, origin.latitude, origin.longitude, origin.depth_km) not in known:
                if rank == 0:
                    first_in_file.append(len(new))
                new.append((event.pk, origin))
    keys = store_origins(new, pick_keys=pick_keys)
    changed = {event for event, _ in new}
    committed = set(
        Event.objects.filter(
            pk__in=changed, preferred_origin__manual=True, preferred_origin__run__isnull=False
        ).values_list("pk", flat=True)
    )
    prefer_by_rule([keys[index] for index in first_in_file if new[index][0] not in committed])
    report.count("origin", len(new))
    return changed
