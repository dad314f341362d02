"""Automatic picks and events. They never displace an analyst's, and doing the same work twice adds nothing."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import timedelta

from django.contrib.auth.models import User
from django.db.models import Q, QuerySet
from django.db.models.functions import Now

from catalog.edits import actions
from catalog.edits.locks import lock_events
from catalog.edits.picks import same_slot
from catalog.models import Event, JournalEntry, Pick, Project
from catalog.models.events import MAX_WINDOW
from catalog.records import OriginRecord, PickRecord
from catalog.records.names import name_of_time
from catalog.records.times import to_datetime
from catalog.store.bulk import reserve_ids
from catalog.store.events import pick_records, store_picks
from locator.messages import Message

_SAME_PICK_S = 0.002  # a new automatic pick this close to the stored one is not stored again
_SAME_ONSET_S = 0.5  # picks of two detections this close are of one onset
_SAME_EVENT_S = 2.0
_NEARBY = timedelta(minutes=3)


def add_picks(
    project: Project, user: User | None, picks: Mapping[int, Sequence[PickRecord]], asked: bool = False
) -> dict[tuple[int, str], int]:
    """Store each event's automatic picks in place of earlier ones.

    A phase whose pick an analyst has deleted stays unpicked, unless the analyst has `asked` for this picking.
    Returns the key of each pick that is current afterwards, by its event and its id.
    """
    lock_events(picks)
    rows = Pick.objects.filter(event_id__in=picks)
    current = _by_event(rows.filter(withdrawn=None))
    deletions = JournalEntry.objects.filter(event_id__in=() if asked else picks, action=actions.PICK_DELETED)
    deleted = _by_event(rows.filter(pk__in=list(deletions.values_list("detail__pick", flat=True))))
    keys = {}
    new = []
    for event, pick in ((event, pick) for event, own in picks.items() for pick in own if pick.automatic):
        in_slot = [old for old in current[event] if same_slot(old, pick)]
        if repeated := [old for old in in_slot if old.automatic and abs(old.time_s - pick.time_s) < _SAME_PICK_S]:
            keys[event, pick.id] = int(repeated[0].id)
        elif all(old.automatic for old in in_slot) and not any(same_slot(old, pick) for old in deleted[event]):
            new.append((event, pick, [int(old.id) for old in in_slot]))
    keyed = list(zip(reserve_ids(Pick, len(new)), new, strict=True))
    store_picks([(key, event, pick, max(superseded, default=None)) for key, (event, pick, superseded) in keyed])
    Pick.objects.filter(pk__in=[key for _, _, superseded in new for key in superseded]).update(withdrawn=Now())
    keys |= {(event, pick.id): key for key, (event, pick, _) in keyed}
    counts = Counter(event for event, _, _ in new)
    entries = (
        JournalEntry(
            project=project,
            event_id=event,
            user=user,
            action=actions.PICKED_AUTOMATICALLY,
            summary=Message.plural("{count:,} pick", "{count:,} picks", count),
        )
        for event, count in counts.items()
    )
    JournalEntry.objects.bulk_create(entries, batch_size=2000)
    Event.objects.filter(pk__in=counts).update(updated=Now())
    return keys


def _by_event(picks: QuerySet[Pick]) -> dict[int, list[PickRecord]]:
    found = defaultdict(list)
    for event, pick in pick_records(picks):
        found[event].append(pick)
    return found


def with_keys(origin: OriginRecord, event: int, keys: Mapping[tuple[int, str], int]) -> OriginRecord | None:
    """An origin whose arrivals point to stored picks. None if it used a pick that was not stored."""
    arrivals = [
        arrival._replace(pick_id=str(keys.get((event, arrival.pick_id), arrival.pick_id)))
        for arrival in origin.arrivals
    ]
    return replace(origin, arrivals=tuple(arrivals)) if all(arrival.pick_id.isdigit() for arrival in arrivals) else None


def known_event(project: Project, time_s: float, picks: Sequence[PickRecord]) -> Event | None:
    """The stored event that a detection repeats: one that shares its picks, or else one with no picks at that time."""
    moment = to_datetime(time_s)
    near = timedelta(seconds=_SAME_EVENT_S)
    events = project.events.filter(time__range=(moment - MAX_WINDOW, moment + _NEARBY))
    counts = Counter[int]()
    shared_counts = Counter[int]()
    for event, pick in pick_records(Pick.objects.filter(event__in=events.filter(time__gt=moment - _NEARBY))):
        counts[event] += 1
        shared_counts[event] += any(
            same_slot(pick, detected) and abs(pick.time_s - detected.time_s) < _SAME_ONSET_S for detected in picks
        )
    for event, count in shared_counts.most_common():
        shares_over_a_third = 3 * count > min(len(picks), counts[event])
        if shares_over_a_third:
            return events.get(pk=event)
    onset = to_datetime(min((pick.time_s for pick in picks), default=time_s))
    at_that_time = Q(time__range=(moment - near, moment + near)) | Q(window_start__lte=onset, window_end__gte=onset)
    return events.filter(at_that_time, Q(picks=None) if picks else Q()).order_by("time").last()


def create_events(project: Project, user: User | None, times_s: Sequence[float], run: int) -> list[Event]:
    days = {name_of_time(time_s)[:8] for time_s in times_s}
    taken = {
        name for day in days for name in project.events.filter(name__startswith=day).values_list("name", flat=True)
    }
    events = []
    for time_s in times_s:
        taken.add(name := name_of_time(time_s, taken))
        events.append(Event(project=project, name=name, source_id=name, time=to_datetime(time_s)))
    Event.objects.bulk_create(events, batch_size=2000)
    summary = Message("run {number}", number=run)
    entries = (
        JournalEntry(project=project, event=event, user=user, action=actions.DETECTED, summary=summary)
        for event in events
    )
    JournalEntry.objects.bulk_create(entries, batch_size=2000)
    return events
