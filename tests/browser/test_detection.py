from playwright.sync_api import expect

from catalog.records.contents import Contents
from catalog.waveforms import archive
from observatory.demo import unterhaching
from tests.support.pages import picker_state, press, settle, start_job
from tests.support.projects import fill


def test_unterhaching_goes_from_continuous_data_to_a_queue_of_located_events(page, project):
    real = unterhaching.contents()
    fill(project, Contents(stations=real.stations, models=real.models), archive.write_traces(real.traces))
    page.goto(f"/p/{project.slug}/jobs/")
    start_job(page, "Detect…")
    page.get_by_role("button", name="Start").click()
    page.wait_for_selector("#detected")
    page.get_by_role("link", name="Open the review queue").click()
    page.wait_for_selector("#picker[data-ready]")
    settle(page)
    events = {f"{each.time:%M:%S}": each for each in project.events.select_related("preferred_origin")}
    for origin in (events[name].preferred_origin for name in ("24:31", "27:29")):
        assert abs(origin.latitude - 48.047) < 0.02  # where NonLinLoc put the first
        assert abs(origin.longitude - 11.646) < 0.03
    assert picker_state(page, "state.live.result.origin.station_count") == 4
    assert picker_state(page, "state.picks.slots.every(({ pick }) => pick.automatic)")

    press(page, "Delete")
    settle(page)
    count = "state.picks.slots.filter(({ pick }) => pick).length"
    fewer = picker_state(page, count)
    press(page, "t")
    page.wait_for_function(
        f"() => {{ const {{ state }} = document.getElementById('picker').parts; return {count} > {fewer}; }}"
    )
    expect(page.locator("#suggestion")).to_contain_text("V confirms")
    press(page, "v")
    expect(page.locator("#class")).to_have_value(events["24:31"].suggested_class)
    with page.expect_navigation():
        press(page, "Control+Enter")
    assert project.events.get(status="reviewed").classification == events["24:31"].suggested_class

    page.goto(f"/p/{project.slug}/classes/?preset=tectonic")
    page.get_by_role("button", name="Save").click()
    page.wait_for_selector(".banner")
    waiting = project.events.filter(status="preliminary").earliest("time")
    page.goto(f"/p/{project.slug}/events/{waiting.pk}/pick/")
    page.wait_for_selector("#picker[data-ready]")
    with page.expect_navigation():
        press(page, "Shift+T")
    assert project.events.get(pk=waiting.pk, status="reviewed").classification == "local"
    page.goto(f"/p/{project.slug}/?classification=local")
    expect(page.locator("#classes")).to_have_text(f"local {len(events) - 1}")
