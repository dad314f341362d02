from dataclasses import replace

import pytest

from catalog.edits import automatic, bulk, journal, merging, runs
from catalog.edits.events import add_run_origins, pin_origin
from catalog.edits.picks import save_pick
from catalog.edits.reverting import revert
from catalog.errors import ConflictError, InputError
from catalog.query import provenance
from catalog.query.comparison import compare
from catalog.records import AmplitudeRecord, ArrivalRecord, EventRecord, OriginRecord, PickRecord
from catalog.records.contents import Contents
from catalog.store.events import current_picks
from tests.support.projects import fill

TIME_S = 1_700_000_000.0


def pick(station, after_s, **more):
    return PickRecord(id=station, station=station, phase="P", time_s=TIME_S + after_s, **more)


EVENTS = [
    EventRecord(id="one", picks=(pick("A", 1), pick("B", 2, automatic=True), pick("C", 3))),
    EventRecord(
        id="two",
        picks=(pick("B", 2.1), pick("C", 3.1), pick("D", 4)),
        amplitudes=(AmplitudeRecord(station="D", kind="displacement", time_s=TIME_S + 6, value=9, unit="nm"),),
    ),
    EventRecord(id="far", picks=(pick("A", 9000),)),
]


@pytest.fixture
def events(project):
    fill(project, Contents(events=EVENTS))
    return [project.events.get(name=record.id) for record in EVENTS]


def picks_of(event):
    return sorted((record.station, round(record.time_s - TIME_S, 3)) for record in current_picks(event))


def state(event):
    event.refresh_from_db()
    return event.status, event.published, event.merged_into


def new_run(project, origins, prefer=False):
    run = project.runs.create(method="locate", settings={}, stations=[], summary={}, left_out=[])
    add_run_origins(run, {event.pk: origin for event, origin in origins.items()}, prefer)
    return run


def origin(depth_km=5.0, after_s=0.0, latitude=0.0, longitude=179.999, **more):
    return OriginRecord(time_s=TIME_S + after_s, latitude=latitude, longitude=longitude, depth_km=depth_km, **more)


def test_a_merge_loses_no_pick_survives_imports_and_detections_and_can_be_reverted(project, analyst, events):
    one, two, far = events
    journal.update(project, analyst, two, None, {"published": True})
    before = picks_of(one), picks_of(two)
    entry = merging.merge(one, analyst, [two.pk])
    fill(project, Contents(events=EVENTS))
    assert picks_of(one) == [("A", 1), ("B", 2.1), ("C", 3), ("D", 4)]
    assert (picks_of(two), state(two), project.events.count()) == (before[1], ("rejected", False, one), 3)
    assert one.amplitudes.filter(withdrawn=None).count() == 1
    assert automatic.known_event(project, TIME_S + 2, EVENTS[1].picks) in (one, two)
    for refused in (
        lambda: save_pick(two, analyst, None, pick("E", 5)),
        lambda: journal.update(project, analyst, two, None, {"published": True}),
        lambda: merging.merge(two, analyst, [one.pk]),
    ):
        with pytest.raises(InputError, match="merged into one"):
            refused()
    assert bulk.change(project, analyst, project.events.all(), "classification", "VT")[:3] == (2, 0, 1)
    with pytest.raises(InputError, match="over an hour"):
        merging.merge(one, analyst, [far.pk])

    undone = revert(two.journal.get(action="merged"), analyst)
    assert ((picks_of(one), picks_of(two)), state(two), undone.reverts) == (before, ("preliminary", True, None), entry)
    with pytest.raises(ConflictError, match="already"):
        revert(entry, analyst)
    revert(undone, analyst)
    assert (len(picks_of(one)), state(two)) == (4, ("rejected", False, one))


def test_a_split_is_reverted_only_while_the_new_event_is_untouched(project, analyst, events):
    two, before = events[1], picks_of(events[1])
    new = merging.split(two, analyst, [two.picks.get(station="D").pk])
    fill(project, Contents(events=EVENTS))
    assert (picks_of(two), picks_of(new), new.amplitudes.count()) == (before[:2], [("D", 4)], 1)
    save_pick(new, analyst, None, pick("E", 5))
    with pytest.raises(ConflictError, match="worked on since"):
        revert(two.journal.get(action="event split"), analyst)
    assert picks_of(two) == before[:2]
    revert(new.journal.get(action="pick added"), analyst)
    revert(two.journal.get(action="event split"), analyst)
    assert (picks_of(two), state(new)) == (before, ("rejected", False, two))
    with pytest.raises(InputError, match="leave at least one"):
        merging.split(two, analyst, [int(record.id) for record in current_picks(two)])


def test_pick_changes_are_reverted_last_first_and_the_origin_is_outdated_only_meanwhile(project, analyst, events):
    one, picks = events[0], current_picks(events[0])
    new_run(project, {one: origin(arrivals=tuple(ArrivalRecord(record.id) for record in picks))})
    moved = save_pick(one, analyst, int(picks[0].id), pick("A", 1.5))
    save_pick(one, analyst, int(moved.id), None)
    deletion, change = one.journal.all()[:2]
    assert provenance.outdated(one, list(one.origins.all()))
    with pytest.raises(ConflictError, match="A P of one has been changed or deleted"):
        revert(change, analyst)
    revert(deletion, analyst)
    revert(change, analyst)
    assert picks_of(one)[0] == ("A", 1)
    assert not provenance.outdated(one, list(one.origins.all()))
    save_pick(one, analyst, None, pick("Z", 2))
    assert provenance.outdated(one, list(one.origins.all()))


def test_a_bulk_change_is_reverted_whole_or_not_at_all(project, analyst, events):
    one, two, far = events
    journal.update(project, analyst, one, None, {"status": "confirmed"})
    entry = bulk.change(project, analyst, project.events.all(), "status", "final").entry
    journal.update(project, analyst, two, None, {"status": "rejected"})
    with pytest.raises(ConflictError, match="1, such as two"):
        revert(entry, analyst)
    revert(two.journal.first(), analyst)
    revert(far.journal.get(part_of=entry), analyst)
    assert [state(event)[0] for event in events] == ["final", "final", "preliminary"]
    revert(entry, analyst)
    assert [state(event)[0] for event in events] == ["confirmed", "preliminary", "preliminary"]
    revert(bulk.change(project, analyst, project.events.all(), "published", True).entry, analyst)
    assert project.events.filter(published=False, ever_published=True).count() == 3


def test_a_run_is_preferred_for_a_selection_and_reverted_but_not_over_a_pin(project, analyst, events):
    one, two, _ = events
    old = new_run(project, {one: origin(), two: origin()}, prefer=True)
    new = new_run(project, {one: origin(after_s=1), two: origin(after_s=1)})
    assert runs.make_preferred(new, analyst, events=project.events.filter(name="one")) == 1
    entry = project.journal.get(action="run preferred", part_of=None)
    one.refresh_from_db()
    pin_origin(one, analyst, one.version, one.preferred_origin)
    with pytest.raises(ConflictError, match="such as one"):
        revert(entry, analyst)
    revert(one.journal.first(), analyst)
    revert(entry, analyst)
    one.refresh_from_db()
    assert (one.preferred_origin.run, one.time.timestamp()) == (old, TIME_S)


def test_shifts_are_the_second_minus_the_first_even_across_the_date_line(project, events):
    first = new_run(project, dict.fromkeys(events, origin()), prefer=True)
    moved = {event: origin(5 + km, -km / 8, 0.01, -179.991) for event, km in zip(events, (1, 2, 4), strict=True)}
    found = compare(project.events.all(), "preferred", second := new_run(project, moved))
    means = {name: figures["mean"] for name, figures in found.figures().items()}
    assert (means["east_km"], means["north_km"], means["depth_km"]) == pytest.approx((1.1132, 1.1057, 7 / 3), abs=1e-3)
    assert found.trade_off() == pytest.approx({"slope_s_km": -1 / 8, "intercept_s": 0, "correlation": -1}, abs=1e-5)
    partial = compare(project.events.all(), first, new_run(project, {events[0]: replace(origin(), depth_km=None)}))
    assert (len(partial), partial.only_first, partial.rows()[0]["depth_km"]) == (1, 2, None)
    assert compare(project.events.all(), "displaced", second).figures() == {}
