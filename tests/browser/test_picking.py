import numpy as np
import pytest
from playwright.sync_api import expect

from catalog.edits import journal
from catalog.records import TraceRecord
from catalog.store.events import current_picks
from catalog.waveforms import archive
from tests.support.pages import go_to_station, open_picker, picker_state, press, settle, until, zoom_point
from tests.support.projects import fill
from tests.support.synthetic import ORIGIN_S, catalogue


@pytest.fixture
def event(project):
    contents, random = catalogue(2)[0], np.random.default_rng(0)
    traces = [
        TraceRecord(
            network="XX",
            station=station.code,
            location="",
            channel=f"HH{letter}",
            start_s=ORIGIN_S - 10,
            sample_rate_hz=50.0,
            samples=random.integers(-99, 99, 2500),
        )
        for station in contents.stations
        for letter in "ZNE"
    ]
    fill(project, contents, archive.write_traces(traces))
    return project.events.get(name="e0")


def start(page, event):
    open_picker(page, f"/p/{event.project.slug}/events/{event.pk}/pick/#S03")
    settle(page)


def stored(event, phase="P"):
    return next((pick for pick in current_picks(event) if (pick.station, pick.phase) == ("S03", phase)), None)


def test_every_edit_is_saved_and_can_be_undone_and_redone(page, event):
    start(page, event)
    original = stored(event)
    press(page, ".", ".", "2", "e", "Shift+ArrowDown")
    settle(page)
    edited = stored(event)
    assert edited.time_s == pytest.approx(round(original.time_s * 50 + 2) / 50, abs=1e-5)
    assert (edited.weight_code, edited.uncertainty_s, edited.onset, edited.polarity) == (2, 0.2, "emergent", "negative")
    press(page, "u", *"0.07", "Enter", "Delete")
    settle(page)
    assert stored(event) is None
    press(page, "Control+z")
    settle(page)
    assert (stored(event).uncertainty_s, stored(event).weight_code) == (0.07, None)
    press(page, *["Control+z"] * 6)
    settle(page)
    assert (stored(event).time_s, stored(event).polarity) == (original.time_s, "")
    press(page, *["Control+y"] * 5)
    settle(page)
    assert (stored(event).time_s, stored(event).polarity) == (edited.time_s, "negative")


def test_a_dragged_pick_moves_the_live_location_and_a_named_phase_is_kept_aside(page, event):
    start(page, event)
    before, time_s = page.locator("#solution").inner_text(), stored(event).time_s
    page.mouse.move(*zoom_point(page, time_s))
    page.mouse.down()
    page.mouse.move(*zoom_point(page, time_s + 2), steps=4)
    page.mouse.up()
    settle(page)
    assert stored(event).time_s == pytest.approx(time_s + 2, abs=0.02)
    expect(page.locator("#residuals tr.chosen")).to_contain_text("outlier")
    assert page.locator("#solution").inner_text() != before
    press(page, "n", *"PmP", "Enter", "Shift+ArrowRight", "Space")
    settle(page)
    assert stored(event, "PmP").channel == "HHZ"
    expect(page.locator("#residuals tr.chosen")).to_contain_text("not a first arrival")


def test_a_failed_save_is_plain_to_see_blocks_a_commit_and_is_sent_again(page, event):
    start(page, event)
    page.route("**/picks", lambda route: route.abort())
    press(page, "3", "Control+Enter")
    expect(page.locator("#trouble")).to_contain_text("Not saved: The server cannot be reached")
    expect(page.locator("#saved")).to_have_text("1 pick not saved")
    page.unroute("**/picks")
    expect(page.locator("#saved")).to_have_text("all picks saved")
    assert (stored(event).weight_code, event.origins.count()) == (3, 0)


def test_a_clash_shows_both_versions_and_loses_neither(page, sign_in, event):
    colleague = sign_in()
    start(page, event)
    start(colleague, event)
    press(colleague, "Shift+ArrowUp")
    settle(colleague)
    press(page, "Shift+ArrowDown")
    expect(page.locator("#trouble")).to_contain_text("positive. Yours:")
    page.get_by_role("button", name="Keep mine").click()
    settle(page)
    assert list(event.picks.filter(station="S03", phase="P").order_by("id").values_list("polarity", flat=True)) == [
        "",
        "positive",
        "negative",
    ]
    press(colleague, "Control+Enter")
    expect(colleague.locator("#trouble")).to_contain_text("Someone has changed the picks")
    until(colleague, "state.slot.pick.polarity === 'negative'")


def test_a_commit_over_anothers_change_must_be_repeated(page, event, analyst):
    start(page, event)
    journal.update(event.project, analyst, event, event.version, {"status": "rejected"})
    press(page, "Control+Enter")
    expect(page.locator("#trouble")).to_contain_text("status preliminary → rejected")
    with page.expect_navigation():
        press(page, "Control+Enter")
    assert event.origins.count() == 1


def test_every_view_key_changes_what_is_drawn(page, event):
    start(page, event)
    go_to_station(page, "S04")
    press(page, "r")  # ZNE, which these channels are already

    def picture():
        page.evaluate("() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
        return page.evaluate(
            "() => [...document.querySelectorAll('.traces canvas')].map((canvas) => canvas.toDataURL()).join()"
        )

    for key in ("f", "Shift+F", "r", "a", "a", "g", "+", "]", "c", "d", "w", "Home"):
        before = picture()
        press(page, key)
        assert picture() != before, key
    assert picker_state(page, "state.activeTrace.name") == "HHR"
    press(page, *["+"] * 12)
    assert picker_state(page, "state.zoom.length") < 1 / 50
    press(page, "?")
    expect(page.get_by_role("dialog")).to_contain_text("Pick at the cursor")
