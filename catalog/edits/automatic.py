"""Automatic picks and events. They never displace an analyst's, and doing the same work twice adds nothing."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import timedelta

from django.contrib.auth.models import User
from django.db.models import Q
from django.db.models.functions import Now

from catalog.edits.picks import same_slot
from catalog.models import Event, JournalEntry, Pick, Project
from catalog.records import OriginRecord, PickRecord
from catalog.records.names import name_of_time
from catalog.records.times import to_datetime
from catalog.store.bulk import reserve_ids
from catalog.store.events import pick_records, store_picks

_SAME_PICK_S = 0.002
_SAME_ONSET_S, _SAME_EVENT_S = 0.5, 2.0
_NEARBY, _REACH = timedelta(minutes=3), timedelta(hours=1)  # the second is the longest window of an event


def add_picks(
    project: Project, user: User | None, picks: Mapping[int, Sequence[PickRecord]], asked: bool = False
) -> dict[tuple[int, str], int]:
    """Store each event's automatic picks in place of earlier ones. Gives the key of each that now stands, by its id.

    A phase whose pick an analyst has deleted stays unpicked, unless the analyst has `asked`.
    """
    list(Event.objects.filter(pk__in=picks).order_by("pk").select_for_update(no_key=True).values_list("pk"))
    rows, standing, deleted = Pick.objects.filter(event_id__in=picks), defaultdict(list), defaultdict(list)
    for event, pick in pick_records(rows.filter(withdrawn=None)):
        standing[event].append(pick)
    deletions = JournalEntry.objects.filter(event_id__in=() if asked else picks, action="pick deleted")
    for event, pick in pick_records(rows.filter(pk__in=list(deletions.values_list("detail__pick", flat=True)))):
        deleted[event].append(pick)
    keys, fresh = {}, []
    for event, pick in ((event, pick) for event, own in picks.items() for pick in own if pick.automatic):
        rivals = [each for each in standing[event] if same_slot(each, pick)]
        if same := next(
            (each for each in rivals if each.automatic and abs(each.time_s - pick.time_s) < _SAME_PICK_S), None
        ):
            keys[event, pick.id] = int(same.id)
        elif all(each.automatic for each in rivals) and not any(same_slot(each, pick) for each in deleted[event]):
            fresh.append((event, pick, [int(each.id) for each in rivals]))
    spare, counts = reserve_ids(Pick, len(fresh)), Counter[int]()
    store_picks(
        [(key, event, pick, max(old, default=None)) for key, (event, pick, old) in zip(spare, fresh, strict=True)]
    )
    Pick.objects.filter(pk__in=[key for _, _, old in fresh for key in old]).update(withdrawn=Now())
    for key, (event, pick, _) in zip(spare, fresh, strict=True):
        keys[event, pick.id], counts[event] = key, counts[event] + 1
    JournalEntry.objects.bulk_create(
        (
            JournalEntry(
                project=project, event_id=event, user=user, action="picked automatically", summary=f"{count} picks"
            )
            for event, count in counts.items()
        ),
        batch_size=2000,
    )
    Event.objects.filter(pk__in=counts).update(updated=Now())
    return keys


def with_keys(origin: OriginRecord, event: int, keys: Mapping[tuple[int, str], int]) -> OriginRecord | None:
    """An origin whose arrivals point to stored picks. None if it used a pick that was not stored."""
    arrivals = [each._replace(pick_id=str(keys.get((event, each.pick_id), each.pick_id))) for each in origin.arrivals]
    return replace(origin, arrivals=tuple(arrivals)) if all(each.pick_id.isdigit() for each in arrivals) else None


def known_event(project: Project, time_s: float, picks: Sequence[PickRecord]) -> Event | None:
    """The event that a detection is another account of: one with the same picks, or with none at that time."""
    moment, near = to_datetime(time_s), timedelta(seconds=_SAME_EVENT_S)
    events = project.events.filter(time__range=(moment - _REACH, moment + _NEARBY))
    counts, shared = Counter[int](), Counter[int]()
    for event, pick in pick_records(Pick.objects.filter(event__in=events.filter(time__gt=moment - _NEARBY))):
        counts[event] += 1
        shared[event] += any(same_slot(pick, each) and abs(pick.time_s - each.time_s) < _SAME_ONSET_S for each in picks)
    for event, count in shared.most_common():
        if 3 * count > min(len(picks), counts[event]):
            return events.get(pk=event)
    onset = to_datetime(min((pick.time_s for pick in picks), default=time_s))
    then = Q(time__range=(moment - near, moment + near)) | Q(window_start__lte=onset, window_end__gte=onset)
    return events.filter(then, Q(picks=None) if picks else Q()).order_by("time").last()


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
    entries = (
        JournalEntry(project=project, event=each, user=user, action="detected", summary=f"run {run}") for each in events
    )
    JournalEntry.objects.bulk_create(entries, batch_size=2000)
    return events
