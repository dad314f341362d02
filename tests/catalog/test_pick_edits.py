from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from django.db import connection

from catalog.edits.picks import save_pick
from catalog.errors import ConflictError
from catalog.records import PickRecord
from catalog.store.events import current_picks
from tests.support.projects import new_member

PICK = PickRecord(station="NEW", phase="P", time_s=1_700_000_001.234567, weight_code=2)


@pytest.fixture
def event(project, sources):
    return project.events.get(name="e0")


def test_a_changed_pick_supersedes_the_old_one_and_the_journal_records_it(event, analyst):
    first = save_pick(event, analyst, None, PICK)
    second = save_pick(event, analyst, int(first.id), replace(PICK, time_s=PICK.time_s + 0.25))
    assert (second.uncertainty_s, second.author) == (0.2, analyst.username)
    assert [pick for pick in current_picks(event) if pick.station == "NEW"] == [second]
    assert event.picks.get(pk=second.id).supersedes_id == int(first.id)
    save_pick(event, analyst, int(second.id), None)
    assert event.picks.filter(station="NEW", withdrawn__isnull=False).count() == 2
    entries = [(entry.action, entry.summary) for entry in event.journal.filter(user=analyst)]
    assert entries[:2] == [("pick deleted", "P at NEW"), ("pick changed", "P at NEW, moved +0.250 s")]


def test_a_save_sent_twice_is_stored_once(event, analyst):
    assert save_pick(event, analyst, None, PICK) == save_pick(event, analyst, None, PICK)
    assert event.picks.filter(station="NEW").count() == 1


@pytest.mark.parametrize("mine", [replace(PICK, polarity="negative"), None])
def test_a_stale_save_is_a_conflict_that_carries_the_other_version(event, analyst, mine):
    base = save_pick(event, analyst, None, PICK)
    theirs = save_pick(event, new_member(event.project), int(base.id), replace(PICK, polarity="positive"))
    with pytest.raises(ConflictError, match=theirs.author) as conflict:
        save_pick(event, analyst, int(base.id), mine)
    assert conflict.value.current == theirs


def test_of_saves_at_the_same_instant_one_wins(event, analyst):
    def attempt(number):
        try:
            return save_pick(event, analyst, None, replace(PICK, time_s=PICK.time_s + number))
        except ConflictError:
            return None
        finally:
            connection.close()

    with ThreadPoolExecutor(6) as pool:
        assert sum(map(bool, pool.map(attempt, range(6)))) == 1
