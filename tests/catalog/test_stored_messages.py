"""A message keeps its id and parameters on every way into the database and back."""

import copy
import json
import math
import pickle

import pytest

from catalog.messages import collect, restore, storable
from catalog.models import Event, JournalEntry, Run
from catalog.models.messages import restored
from catalog.records import AmplitudeRecord, StationMagnitude
from catalog.store.bulk import copy_rows
from locator.messages import Message

PLAIN = Message("no station {code}", code="PISA")
PLURAL = Message.plural("{count:,} pick", "{count:,} picks", 1200)
NESTED = Message("{file}: {cause}", file="a.csv", cause=Message.joined([PLAIN, PLURAL, Message("no origin")], "; "))
MESSAGES = {
    "fixed": Message("no origin"),
    "plain": PLAIN,
    "plural": PLURAL,
    "nested": NESTED,
    "in context": Message.in_context("verb", "Pick"),
    "escapes": Message("cannot read {text}", text="a\tb\nc\r\\N \\ \"q\" 'r' %s {braces} ñ 🌋"),
    "not finite": Message("{a:.2f} {b} {c} s", a=math.nan, b=math.inf, c=-math.inf),
    "awkward floats": Message("{a:+.1f} {b} {c} {d} s", a=-0.0, b=1e22, c=1e-9, d=2.0),
}


def parts(message):
    """All that a message is made of, in a form that can be compared."""
    if not isinstance(message, Message):
        return repr(message)
    parameters = {name: parts(value) for name, value in message.parameters.items()}
    return message[:], message.id, message.plural_id, message.context, parameters


def new_entry(project, summary="before", **fields):
    return JournalEntry(project=project, action="test", summary=summary, **fields)


def by_save(project, message):
    new_entry(project, message).save()


def by_bulk_create(project, message):
    JournalEntry.objects.bulk_create([new_entry(project), new_entry(project, message)])


def by_update(project, message):
    new_entry(project).save()
    project.journal.update(summary=message)


def by_bulk_update(project, message):
    first, second = JournalEntry.objects.bulk_create([new_entry(project), new_entry(project)])
    changed = [JournalEntry(pk=first.pk, summary="after"), JournalEntry(pk=second.pk, summary=message)]
    assert JournalEntry.objects.bulk_update(changed, ["summary"]) == 2


def by_copy(project, message):
    rows = [(project.pk, "test", summary, {}) for summary in ("before", message)]
    copy_rows(JournalEntry, ("project_id", "action", "summary", "detail"), rows)


@pytest.mark.parametrize("store", [by_save, by_bulk_create, by_update, by_bulk_update, by_copy])
@pytest.mark.parametrize("kind", MESSAGES)
def test_a_message_comes_back_whole(project, store, kind):
    store(project, MESSAGES[kind])
    assert parts(project.journal.first().summary) == parts(MESSAGES[kind])
    assert project.journal.filter(messages__isnull=False).count() == 1
    summary, messages = project.journal.values_list("summary", "messages").first()
    assert type(summary) is str
    assert parts(restored(summary, messages, "summary")) == parts(MESSAGES[kind])


@pytest.mark.parametrize("store", [by_save, by_update, by_copy])
def test_text_that_postgresql_refuses_is_cleaned_and_stays_a_message(project, store):
    store(project, storable(Message("cannot read {file}", file="a\0b\udcff")))
    summary = project.journal.first().summary
    assert (summary, summary.id) == ("cannot read ab\\udcff", "cannot read {file}")


def test_copy_drops_a_nul_by_itself(project):
    by_copy(project, Message("cannot read {file}", file="a\0b"))
    assert project.journal.first().summary.parameters == {"file": "ab"}


def test_messages_are_found_in_json_and_in_its_keys(project):
    summary = {PLURAL: 3, "rows": [[1, None, NESTED], {"why": PLAIN}], "name": "PISA"}
    project.runs.create(method="locate", settings={}, stations=[], summary=summary, left_out=[])
    loaded = project.runs.get().summary
    assert loaded == summary
    assert [parts(key) for key in loaded if isinstance(key, Message)] == [parts(PLURAL)]
    assert [parts(loaded["rows"][0][2]), parts(loaded["rows"][1]["why"])] == [parts(NESTED), parts(PLAIN)]


@pytest.mark.parametrize("store", ["update", "bulk_update"])
def test_changing_one_column_keeps_the_messages_of_another(project, store):
    (entry := new_entry(project, detail={"why": PLAIN})).save()
    if store == "update":
        project.journal.update(summary=PLURAL)
    else:
        JournalEntry.objects.bulk_update([JournalEntry(pk=entry.pk, summary=PLURAL)], ["summary"])
    entry.refresh_from_db()
    assert (parts(entry.summary), parts(entry.detail["why"])) == (parts(PLURAL), parts(PLAIN))


def test_saving_some_fields_saves_their_messages(project):
    event = Event.objects.create(project=project, name="one", time="2020-01-01T00:00Z")
    amplitude = event.amplitudes.create(station="A", time=event.time, value=1)
    amplitude.note = PLAIN
    amplitude.save(update_fields=["note"])
    assert parts(event.amplitudes.get().note) == parts(PLAIN)


def test_deferred_fields_have_their_messages(project):
    project.runs.create(method="locate", settings={}, stations=[], summary={"why": PLAIN}, left_out=[PLURAL])
    runs = Run.objects.filter(project=project)
    for run in (runs.only("summary").get(), runs.only("method").get(), runs.defer("left_out").get()):
        assert (parts(run.summary["why"]), parts(run.left_out[0])) == (parts(PLAIN), parts(PLURAL))


def test_a_message_survives_pickling_and_copying():
    for message in MESSAGES.values():
        assert parts(pickle.loads(pickle.dumps(message))) == parts(copy.deepcopy(message)) == parts(message)


def test_records_get_their_messages_back_and_keep_their_types():
    def records(note):
        amplitude = AmplitudeRecord(station="A", kind="coda", time_s=0, value=1, unit="s", note=note)
        return amplitude, StationMagnitude("A", "Z", note=note)

    index = json.loads(json.dumps(collect(records(PLAIN))))
    amplitude, station_magnitude = restore(records("no station PISA"), index)
    assert (amplitude, station_magnitude) == records(PLAIN)
    assert parts(amplitude.note) == parts(station_magnitude.note) == parts(PLAIN)
