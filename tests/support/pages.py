"""Driving the pages as an analyst does."""

from playwright.sync_api import expect

PICKER_STATE = "document.getElementById('picker').parts.state"
expect.set_options(timeout=60_000)


def picker_state(page, expression):
    return page.evaluate(f"() => {{ const state = {PICKER_STATE}; return {expression}; }}")


def until(page, expression):
    page.wait_for_function(f"() => {{ const state = {PICKER_STATE}; return {expression}; }}")


def open_picker(page, url):
    page.goto(url)
    page.wait_for_selector("#picker[data-ready]")


def settle(page):
    """Wait until the picks are saved and located."""
    until(page, "!state.picks.unsaved.length && state.live.current")


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def go_to_station(page, code):
    rows = picker_state(
        page, f"state.stations.findIndex(({{station}}) => station === '{code}') - state.stations.indexOf(state.station)"
    )
    press(page, *["ArrowDown" if rows > 0 else "ArrowUp"] * abs(rows))


def steer_to(page, time_s):
    """Bring the cursor to a time with the arrow keys alone."""
    for key, share in (("Shift+Arrow", 20), ("Arrow", 400)):
        step_s = picker_state(page, f"Math.max(state.zoom.length / {share}, state.sampleInterval)")
        while abs(away_s := time_s - picker_state(page, "state.cursor")) > 0.7 * step_s:
            press(page, key + ("Right" if away_s > 0 else "Left"))


def zoom_point(page, time_s):
    """Where a time is on screen, in the first trace of the zoomed view."""
    box = page.locator("#zoom canvas").bounding_box()
    return box["x"] + picker_state(page, f"state.zoom.toX({time_s})"), box["y"] + 40


def click_on_map(page, origin):
    page.wait_for_function("() => document.getElementById('map').view?.layers.length")
    x, y = page.evaluate(
        "(place) => document.getElementById('map').view.project(place)",
        {"latitude": origin.latitude, "longitude": origin.longitude},
    )
    page.locator("#map canvas").click(position={"x": x, "y": y})


def start_job(page, link):
    """Open a method's form, from the menu if the page has one."""
    if page.locator("#methods").count():
        page.get_by_text("Start a job").click()
    page.get_by_role("link", name=link, exact=True).click()
