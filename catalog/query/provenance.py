"""Whether what an origin was made from still stands."""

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
    """The keys of those origins that used a pick which no longer stands, or that were made before one which does."""
    picks, used = event.picks.in_bulk(), defaultdict(set)
    for origin_key, pick_key in Arrival.objects.filter(origin__in=origins).values_list("origin_id", "pick_id"):
        used[origin_key].add(reading_of(picks[pick_key]))
    standing, found = {reading_of(pick) for pick in picks.values() if not pick.withdrawn}, set()
    for origin in origins:
        moment = _read_at(origin)
        then = (
            pick
            for pick in picks.values()
            if pick.created <= moment and not (pick.withdrawn and pick.withdrawn <= moment)
        )
        if used[origin.pk] - standing or standing - used[origin.pk] - set(map(reading_of, then)):
            found.add(origin.pk)
    return found
