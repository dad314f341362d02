"""From recordings to an event on the map, as an analyst does it."""

import numpy as np
import pytest
from playwright.sync_api import expect

from catalog.models import Project
from catalog.records.times import parse_iso
from locator.statistics import fit_wadati
from observatory.demo import chacana
from tests.support.data import data, rows
from tests.support.pages import (
    click_on_map,
    go_to_station,
    open_picker,
    picker_state,
    press,
    settle,
    steer_to,
    zoom_point,
)
from tests.support.synthetic import error_km, miss_km


def pick_all(page, readings):
    """P with the keys, and S with the mouse."""
    for code, phase, time_s in readings:
        go_to_station(page, code)
        press(page, phase.lower())
        steer_to(page, time_s)
        if phase == "P":
            press(page, "Space")
        else:
            page.mouse.dblclick(*zoom_point(page, time_s))
        settle(page)


def commit_and_find_on_the_map(page, event):
    shown = picker_state(page, "state.live.result")
    assert event.project.jobs.get(pk=shown["job"]).attempts == 1  # a worker claimed it
    with page.expect_navigation():
        press(page, "Control+Enter")
    expect(page.get_by_text(f"{event} is stored as reviewed")).to_be_visible()
    assert "/pick/" in page.url
    assert f"/events/{event.pk}/" not in page.url
    event.refresh_from_db()
    origin = event.preferred_origin
    assert (event.status, origin.manual, origin.author, origin.latitude) == (
        "reviewed",
        True,
        "admin",
        shown["origin"]["latitude"],
    )
    page.goto(f"/p/{event.project.slug}/?status=reviewed")
    click_on_map(page, origin)
    expect(page.get_by_role("heading", level=1)).to_have_text(event.name)
    expect(page.locator("#history")).to_contain_text("origin committed")
    return origin


@pytest.mark.slow
def test_corinth_from_upload_to_the_map(page):
    folder = data("corinth-rift")
    page.goto("/")
    page.get_by_label("Name").fill("Corinth rift")
    page.get_by_role("button", name="Create").click()
    page.locator("[name=files]").set_input_files(
        [folder / "stations.xml", folder / "velocity_model.csv", *folder.glob("waveforms/*")]
    )
    page.get_by_role("button", name="Import").click()
    expect(page.locator("#report")).to_contain_text("17 stations, 60 channels, 1 velocity model")

    for start in ("2010-01-18 17:04:00", "2010-01-20 08:10:35"):
        page.get_by_role("link", name="Waveforms").click()
        page.get_by_label("From (UTC)").fill(start)
        page.get_by_label("Length (s)").fill("40")
        page.get_by_role("button", name="Browse").click()
        page.wait_for_selector("#picker[data-ready]")
        with page.expect_navigation():
            page.get_by_role("button", name="Make an event of this view").click()
    page.wait_for_selector("#picker[data-ready]")
    assert picker_state(page, "state.stations.length") == 17

    wanted = [row for row in rows(folder / "picks.csv") if row["event"] == "20100120" and row["has_waveform"] == "1"]
    pick_all(
        page,
        [
            (row["station"], row["phase"], parse_iso(row["time"]))
            for row in wanted
            if row["phase"] == "P" or row["hypo71_weight"] < "3"
        ],
    )
    origin = commit_and_find_on_the_map(page, Project.objects.get(slug="corinth-rift").events.latest("time"))
    east, north, down = error_km(origin, (38.4035, 21.97083, 7.11))
    assert np.hypot(east, north) < 2
    assert abs(down) < 3


@pytest.mark.demo
def test_an_unpicked_event_of_the_demo(page):
    source = next(each for each in chacana.sources() if not each.picked and each.magnitude > 1)
    rays = chacana.paths()[chacana.sources().index(source)]
    event = next(
        each
        for each in Project.objects.get(slug="chacana").events.all()
        if abs(each.time.timestamp() - source.time_s) < 15
    )
    truth, start_s = (source.latitude, source.longitude, source.depth_km), chacana.record_start_s(source)
    open_picker(page, f"/p/chacana/events/{event.pk}/pick/")
    expect(page.locator("#solution")).to_contain_text("No location yet")
    readings = [(f"CH{index}", "P", start_s + rays[index].p_time_s) for index in range(10)]
    readings += [(f"CH{index}", "S", start_s + rays[index].s_time_s) for index in range(0, 10, 2)]
    page.get_by_text("Model and settings").click()
    page.get_by_label("Velocity model").select_option(label="Chacana, true model (simulated) v1")
    pick_all(page, readings)
    expect(page.locator("#residuals tbody tr")).to_have_count(15)
    true_line = fit_wadati([each.p_time_s for each in rays[::2]], [each.s_time_s for each in rays[::2]])
    assert abs(picker_state(page, "state.live.result.wadati.vp_vs") - true_line.vp_vs) < 0.05
    expect(page.locator("#cloud")).to_be_visible()
    press(page, "o")
    distances = picker_state(page, "state.stations.map((station) => station.predicted.distance_km)")
    assert distances == sorted(distances)
    assert miss_km(commit_and_find_on_the_map(page, event), truth) < 0.5
