import pytest
from playwright.sync_api import expect

from catalog.store.amplitudes import current_amplitudes
from catalog.waveforms import archive
from tests.support.data import data
from tests.support.magnitudes import large_sources, simulated
from tests.support.pages import go_to_station, open_picker, picker_state, press, settle, until
from tests.support.projects import fill


def keys(page, *names):
    press(page, *names)
    until(page, "!state.amplitudes.pending")


@pytest.mark.slow
def test_an_analyst_measures_commits_pins_and_edits_the_scale(page, project):
    sources = large_sources(2)
    contents, traces = simulated(sources)
    fill(project, contents, archive.write_traces(traces))
    event, base = project.events.earliest("time"), f"/p/{project.slug}"

    def standing(station, channel, kind="wood-anderson"):
        own = (each for each in current_amplitudes(event) if (each.station, each.channel) == (station, channel))
        return next((each for each in own if each.kind == kind), None)

    open_picker(page, f"{base}/events/{event.pk}/pick/#CH0")
    settle(page)
    keys(page, "s", "Shift+H")
    until(page, "state.activeTrace.unit === 'nm'")
    assert picker_state(page, "state.amplitudes.magnitudes[0].value") == pytest.approx(sources[0].magnitude, abs=0.1)
    automatic = standing("CH0", "EHN")
    picker_state(page, f"state.choose(state.station, {automatic.time_s})")
    keys(page, "h")
    own = standing("CH0", "EHN")
    assert (own.author, own.value) == ("admin", pytest.approx(automatic.value, rel=0.02))
    keys(page, "z")
    assert standing("CH0", "EHN").note == "left out by an analyst"
    keys(page, "Shift+Delete")
    assert standing("CH0", "EHN") is None
    keys(page, *["Control+z"] * 3)
    assert standing("CH0", "EHN") == automatic
    keys(page, "Control+y", "Shift+Q", "p", *["Shift+ArrowRight"] * 9, "q")
    assert standing("CH0", "EHN") == own
    assert standing("CH0", "EHZ", "coda").value == pytest.approx(3.6, abs=0.05)
    page.get_by_role("button", name="List").click()
    for reason in ("clipped", "dead", "no response"):
        expect(page.locator("#channels")).to_contain_text(reason)
    go_to_station(page, "CH8")
    keys(page, "h")
    expect(page.locator("#trouble")).to_contain_text("CH8 EHZ cannot be measured: no response")
    shown = page.locator("#size-values strong").inner_text().split(" ±")[0]
    with page.expect_navigation():
        press(page, "Control+Enter")

    page.goto(f"{base}/events/{event.pk}/")
    card = page.locator("#magnitudes")
    expect(card.get_by_role("row").filter(has_text="preferred")).to_contain_text(shown)
    for reason in ("clipped", "no response"):
        expect(page.locator("#station-magnitudes")).to_contain_text(reason)
    card.get_by_role("row").filter(has_text="Md").get_by_role("button", name="Pin").click()
    expect(card.get_by_role("row").filter(has_text="pinned")).to_contain_text("Md")

    page.goto(f"{base}/models/scales/edit/?name=ML")
    page.get_by_label("Station corrections").fill("CH0 0.2\nCH1")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("main")).to_contain_text("line 2 is not a station and a number")
    page.get_by_label("Station corrections").fill("CH0 0.2")
    page.get_by_role("button", name="Save").click()
    page.get_by_role("row").filter(has_text="ML v1").get_by_role("button", name="Apply").click()
    page.get_by_role("button", name="Start").click()
    page.wait_for_selector("#by-station .boxlayer path")
    expect(page.locator("#refused")).to_contain_text("no response")
    assert project.events.latest("time").preferred_magnitude.scale["corrections"] == {"CH0": 0.2}


def test_a_scale_is_calibrated_on_a_table_and_saved(page, project):
    page.goto(f"/p/{project.slug}/models/scales/")
    page.get_by_label("Table", exact=False).first.set_input_files(data("andes-tables/chacana-amplitudes.csv"))
    page.get_by_label("Amplitudes as in").select_option("Cordova")
    page.get_by_role("button", name="Fit").click()
    page.wait_for_selector("#by-distance .point")
    page.get_by_role("button", name="Save the scale").click()
    expect(page.get_by_role("row").filter(has_text="Cordova calibrated v1")).to_contain_text("0.78827 log A")
    assert project.scales.get().definition["peak"] == "peak-to-peak"
