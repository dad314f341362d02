"""The picker in headless Chromium, on a simulated event of 50 three-component stations and 120 s at 100 Hz."""

import os
from collections.abc import Iterator
from contextlib import closing

import numpy as np
from django.db import connection
from playwright.sync_api import Page, sync_playwright

from benchmarks import Figure
from catalog.records import ModelRecord, TraceRecord
from catalog.records.contents import Contents
from locator.traveltime import layered_times
from observatory.stack.session import set_up_django
from tests.support import chromium, pages, synthetic
from tests.support.stack import Stack

_PICK_TO_SCREEN = """() => new Promise((done) => {
    const started = performance.now();
    const solution = document.getElementById("solution");
    const before = solution.dataset.job;
    const look = () => solution.dataset.job === before
        ? requestAnimationFrame(look) : done(performance.now() - started);
    document.body.dispatchEvent(new KeyboardEvent("keydown", {key: ".", bubbles: true}));
    look();
})"""

_PAN = """(view) => new Promise((done) => {
    const {state} = document.getElementById("picker").parts;
    Object.assign(state.section, {start: -20, end: 100});
    const canvas = document.querySelector(`#${view} canvas`);
    const frames = [];
    const pan = (now) => {
        frames.push(now);
        canvas.dispatchEvent(new WheelEvent("wheel", {deltaX: frames.length % 100 < 50 ? 4 : -4}));
        frames.length < 301 ? requestAnimationFrame(pan) : done((now - frames[0]) / 300);
    };
    requestAnimationFrame(pan);
})"""


def _fill() -> str:
    from catalog.waveforms import archive
    from tests.support.projects import fill, new_project

    random = np.random.default_rng(0)
    stations = synthetic.network((0, 0), 50, 90.0)
    picks = synthetic.picks_from(layered_times(synthetic.CRUST, stations), (0.02, 0.03, 9.0), random)
    timing = {"start_s": synthetic.ORIGIN_S - 20, "sample_rate_hz": 100.0}
    traces = [
        TraceRecord(
            network="XX",
            station=station.code,
            location="",
            channel=f"HH{letter}",
            samples=random.normal(0, 1000, 12200).round(),
            **timing,
        )
        for station in stations
        for letter in "ZNE"
    ]
    model = ModelRecord(name="crust", velocities=synthetic.CRUST)
    event = synthetic.event_record("big", stations, picks)
    fill(
        project := new_project(),
        Contents(stations=synthetic.station_records(stations), events=[event], models=[model]),
        archive.write_traces(traces),
    )
    return f"/p/{project.slug}/events/{project.events.get().pk}/pick/"


def _open_ms(page: Page, url: str) -> float:
    page.goto(url, wait_until="commit")
    return float(
        page.wait_for_function("() => document.querySelector('#picker[data-ready]') && performance.now()").json_value()
    )


def measure() -> Iterator[Figure]:
    set_up_django()
    # Under Playwright's event loop Django opens a separate connection, which can be closed only there.
    with Stack(os.environ["NIDO_HOME"]) as stack, sync_playwright() as playwright, closing(connection):
        url = stack.url + _fill()
        page = chromium.launch(playwright).new_page(bypass_csp=True, viewport={"width": 1920, "height": 1080})
        page.goto(stack.url)
        page.get_by_label("Username").fill("admin")
        page.get_by_label("Password").fill(stack.password)
        with page.expect_navigation():
            page.keyboard.press("Enter")
        opens_ms = [_open_ms(page, url) for _ in range(7)]
        yield Figure("Picker: first opening after a start", opens_ms[0], "ms", 1000)
        yield Figure("Picker: opening, median", float(np.median(opens_ms)), "ms", 1000)
        pages.settle(page)
        picks_ms = [page.evaluate(_PICK_TO_SCREEN) for _ in range(40)]
        yield Figure("Picker: pick to location on screen, median", float(np.median(picks_ms)), "ms", 300)
        yield Figure("Picker: pick to location on screen, slowest of 40", max(picks_ms), "ms", 300)
        for view in ("section", "zoom"):
            yield Figure(f"Picker: a frame while the {view} pans", page.evaluate(_PAN, view), "ms", 17)
