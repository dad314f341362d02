"""Whether an origin's picks have changed since it was made."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from catalog.models import Arrival, Event, Origin, Pick


def reading_of(pick: Pick) -> tuple[Any, ...]:
    """What a location takes from a pick. A new polarity, or a change that was undone, leaves it the same."""
    return pick.network, pick.station, pick.phase, pick.time, pick.uncertainty_s, pick.weight_code


def _read_at(origin: Origin) -> datetime:
    """A job reads its picks when it starts, which may be long before it stores its origins."""
    job = getattr(origin.run, "job", None)
    return job.started if job and job.started else origin.created


def outdated(event: Event, origins: Sequence[Origin]) -> set[int]:
    """The keys of the origins that used a pick which has been withdrawn, or that are older than a current pick."""
    picks = event.picks.in_bulk()
    used = defaultdict(set)
    for origin_key, pick_key in Arrival.objects.filter(origin__in=origins).values_list("origin_id", "pick_id"):
        used[origin_key].add(reading_of(picks[pick_key]))
    current = {reading_of(pick) for pick in picks.values() if not pick.withdrawn}
    found = set()
    for origin in origins:
        moment = _read_at(origin)
        current_then = (
            pick
            for pick in picks.values()
            if pick.created <= moment and not (pick.withdrawn and pick.withdrawn <= moment)
        )
        lost = used[origin.pk] - current
        added = current - used[origin.pk] - set(map(reading_of, current_then))
        if lost or added:
            found.add(origin.pk)
    return found
