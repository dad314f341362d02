import csv
import io
import json

import numpy as np
from lxml import etree
from matplotlib.image import imread
from playwright.sync_api import expect

from catalog.records import EventRecord, MagnitudeRecord, MechanismRecord, OriginRecord, StationRecord
from catalog.records.contents import Contents
from tests.support.pages import click_on_map
from tests.support.projects import fill

# A simulated slab that dips east under the date line: ten rows of twelve events.
PLACES = {
    f"r{row}c{column}": (179.45 + column / 10, -17.45 + row / 10, 10.0 + 5 * column)
    for row in range(10)
    for column in range(12)
}
SLAB = [
    {
        "type": "Feature",
        "properties": {"depth_km": depth},
        "geometry": {"type": "LineString", "coordinates": [[longitude, -17.5], [longitude, -16.5]]},
    }
    for longitude, depth in ((179.5, 8), (180, 32), (-179.5, 58))
]


def fill_slab(project):
    events = [
        EventRecord(
            id=name,
            origins=(
                OriginRecord(
                    time_s=1.7e9 + 86400 * at,
                    longitude=(longitude + 180) % 360 - 180,
                    latitude=latitude,
                    depth_km=depth,
                    rms_s=at / 100,
                    covariance_km2=(4, 1.5, 2, 2, 0, 5),
                ),
            ),
            magnitudes=(MagnitudeRecord(value=1 + at % 7 / 3),),
            mechanisms=(MechanismRecord(strike_deg=0, dip_deg=25, rake_deg=90),) if name == "r5c5" else (),
        )
        for at, (name, (longitude, latitude, depth)) in enumerate(PLACES.items())
    ]
    fill(project, Contents(events=events, stations=[StationRecord(code="ISLE", latitude=-17, longitude=179.7)]))


def pixel(page, figure, x, y):
    """Where a longitude and latitude are on the map, or two values are in a figure's first frame."""
    view = f"document.getElementById('{figure}').view"
    page.wait_for_function(f"() => {view}.layers?.length || (!{view}.stale && {view}.frames?.[0].box)")
    place = f"{view}.project({{longitude: {x}, latitude: {y}}})"
    at = page.evaluate(place if figure == "map" else f"[{view}.frames[0].toX({x}), {view}.frames[0].toY({y})]")
    box = page.locator(f"#{figure} canvas").bounding_box()
    return box["x"] + at[0], box["y"] + at[1]


def drag(page, figure, start, end):
    page.mouse.move(*pixel(page, figure, *start))
    page.mouse.down()
    page.mouse.move(*pixel(page, figure, *end), steps=2)
    page.mouse.up()


def expect_brushed(page, rows, columns):
    """The table, and an export made by the server, both hold just these."""
    names = {f"r{row}c{column}" for row in rows for column in columns}
    expect(page.locator("#count")).to_contain_text(f"Brushed: {len(names)} of")
    assert set(page.locator("#table tr.chosen td:nth-child(2)").all_inner_texts()) == names
    link = page.get_by_role("link", name="Export…").get_attribute("href")
    text = page.request.get(link.replace("export/?", "export/events/?anyway&")).text()
    assert {row["event_id"] for row in csv.DictReader(io.StringIO(text))} == names


def saved(page, panel, kind):
    with page.expect_download() as download:
        page.locator(panel).get_by_role("button", name=kind).click()
    return download.value.path()


def test_events_are_brushed_cut_overlaid_exported_and_filtered_by_a_polygon(page, project):
    fill_slab(project)
    page.goto(f"/p/{project.slug}/explore/")
    expect(page.locator("#count")).to_have_text("Events: 120")
    page.get_by_role("button", name="Brush", exact=True).click()
    drag(page, "map", (179.8, -17.2), (180.2, -17))
    expect_brushed(page, (3, 4), range(4, 8))
    page.get_by_label("Tick r3c5").check()
    expect_brushed(page, [3], [5])
    drag(page, "timeline", (1.7e9 + 86400 * 11.5, 12), (1.7e9 + 86400 * 35.5, 23))
    expect_brushed(page, (1, 2), (1, 2))

    page.get_by_role("button", name="Draw a section").click()
    drag(page, "map", (179.4, -17), (180.6, -17))
    page.get_by_label("Swath (km)").fill("22")
    page.keyboard.press("Enter")
    drag(page, "sections", (42.5, 5), (85, 42))
    expect_brushed(page, (4, 5), (4, 5, 6))

    page.get_by_label("Error ellipses").check()
    page.get_by_label("Beachballs").check()
    page.get_by_label("Colour").select_option("rms_s")
    page.get_by_text("Overlays", exact=True).click()
    text = json.dumps({"type": "FeatureCollection", "features": SLAB}).encode()
    page.get_by_label("GeoJSON file").set_input_files({"name": "<slab>.json", "mimeType": "text/plain", "buffer": text})
    with page.expect_navigation():
        page.get_by_role("button", name="Add the overlay").click()
    expect_brushed(page, (4, 5), (4, 5, 6))  # the address kept it all
    page.wait_for_function("() => document.getElementById('sections').view.scene.overlays.length")
    section = etree.parse(saved(page, "#cuts", "SVG"))
    assert {"A–A′, azimuth 90°, swath 22 km, events: 24", "RMS (s)"} <= set(section.getroot().itertext())
    assert len(section.findall(".//{*}svg")) == 1  # the beachball
    [slab] = section.findall(".//{*}path[@stroke='#bf2033']")
    corners = np.array([each.split(",") for each in slab.get("d")[1:].split("L")], float)
    assert np.allclose(np.divide(*np.diff(corners, axis=0).T), [53.2 / 24, 53.2 / 26], rtol=0.01)
    picture = imread(saved(page, "#space", "PNG"), "png")
    assert picture.shape[1] == 3 * page.locator("#map").evaluate("box => box.clientWidth")
    assert (np.round(255 * picture[..., :3]) == (0xBF, 0x20, 0x33)).all(axis=2).sum() > 1000  # the contours
    for view, word in (("slices", "10 to 20 km"), ("solid", "— <slab>"), ("map", "ISLE")):
        page.get_by_label("View", exact=True).select_option(view)
        page.wait_for_function(f"() => document.getElementById('{view}').view.surface.width")
        assert word in etree.parse(saved(page, "#space", "SVG")).getroot().itertext()

    page.get_by_role("button", name="Draw a polygon").click()
    with page.expect_navigation():
        for corner in ((179.8, -17.3), (180.25, -17.3), (179.8, -16.85), (179.8, -17.3)):
            page.mouse.click(*pixel(page, "map", *corner))
    expect(page.locator("#count")).to_have_text("Events: 10")
    page.get_by_text("Selections", exact=True).click()
    page.get_by_label("Name for this selection").fill("Wedge")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.locator(".banner")).to_have_text("The selection Wedge is saved.")
    page.get_by_role("link", name="Catalogue", exact=True).click()
    page.get_by_text("Selections", exact=True).click()
    page.get_by_role("link", name="Wedge").click()
    expect(page.locator("#events tbody tr")).to_have_count(10)
    page.get_by_role("link", name="Explore these").click()
    page.wait_for_selector("#explorer[data-ready]")
    event = project.events.get(name="r2c6")
    click_on_map(page, event.preferred_origin)
    page.wait_for_url(f"**/events/{event.pk}/")
