import re

import numpy as np
import pytest
from lxml import html
from matplotlib.path import Path

from catalog.models import Role
from catalog.records import EventRecord, OriginRecord, StationRecord
from catalog.records.contents import Contents
from locator.mechanisms import p_radiation
from observatory.report import charts, contents, maps
from observatory.report.beachballs import compressions
from tests.support.english import english_in
from tests.support.faults import HOSTILE, planted, wrong_model
from tests.support.projects import client_of, fill, run_job
from tests.support.services import Api
from tests.support.synthetic import PLACES, displaced, gradient_grid


@pytest.mark.parametrize("plane", [(30, 60, -80), (0, 90, 0), (200, 45, 90), (10, 0, 40), (90, 90, 90), (310, 20, 150)])
def test_a_beachball_is_dark_where_p_pushes(plane):
    rings = [
        Path(np.array(re.findall(r"(-?\d+),(-?\d+)", ring), float)) for ring in compressions(plane).split("z")[:-1]
    ]
    azimuth_deg, takeoff_deg = np.random.default_rng(0).uniform((0, 0), (360, 85), (300, 2)).T
    radius = 100 * np.sqrt(2) * np.sin(np.radians(takeoff_deg) / 2)
    points = np.c_[radius * np.sin(np.radians(azimuth_deg)), -radius * np.cos(np.radians(azimuth_deg))]
    amplitude = p_radiation(plane, azimuth_deg, takeoff_deg)
    dark = rings[0].contains_points(points) ^ rings[1].contains_points(points)
    assert (dark == (amplitude > 0))[np.abs(amplitude) > 0.05].all()


def test_sections_follow_the_long_axis_across_the_date_line():
    places = np.array([displaced(PLACES["date line"], km * np.sin(1), km * np.cos(1)) for km in range(-20, 21)])
    along, across = maps.section_lines(maps.Places(*places.T, np.ones(41), np.ones(41)))
    assert (along.azimuth_deg, across.azimuth_deg) == (57, 147)
    assert along.ends_km == pytest.approx((-22, 22), abs=0.1)


def test_a_3d_model_is_drawn():
    assert ">Vs</text>" in charts.profile(gradient_grid(PLACES["date line"]))


def test_a_report_stands_alone_keeps_text_as_text_and_says_what_it_cuts(stack, monkeypatch):
    project = planted(wrong_model, place=PLACES["date line"])
    bare = EventRecord(id=HOSTILE, origins=(OriginRecord(time_s=1.7e9, latitude=-17, longitude=-179.9),))
    fill(
        project,
        Contents(stations=[StationRecord(code="<i>$_$", latitude=-17, longitude=179.9, elevation_m=0)], events=[bare]),
    )
    api = Api(stack, project, Role.VIEWER)
    reply = api.get("report?kind=study")
    assert reply.headers["Content-Disposition"] == f'attachment; filename="{project.slug}-study.html"'
    page = html.fromstring(reply.text)
    assert not page.xpath("//script | //b | //i | //img | //nav")
    assert all(link.startswith(("#", "data:")) for link in page.xpath("//@*[contains(name(), 'href')] | //@src"))
    assert {HOSTILE, "<i>$_$"} <= set(page.xpath("//svg//text/text()"))

    def text(name):
        return page.get_element_by_id(name).text_content()

    summary = run_job(project, "b-value").run.summary
    assert f"b = {summary['b']:.2f} ± {summary['b_error']:.2f}" in text("b-value")
    assert all(
        phrase in text("methods") for phrase in ("Origins: 30", "Geiger (1912)", "Weighting: robust", "crust v1")
    )
    assert ("5.80" in text("models"), "needs a 3D model" in text("quality"), "30/60/-80" in text("mechanisms")) == (
        True,
    ) * 3
    assert "1 event has no depth" in text("maps")
    assert len(page.xpath("//*[@id='events']//tr[td]")) == 31

    monkeypatch.setattr(contents, "MAX_IN_BULLETIN", 4)
    cut = client_of(api.user).get(f"/p/{project.slug}/report/?classification=VT").text
    assert "the 4 largest of 20 events" in cut
    address = f"/p/{project.slug}/report/?kind=study"
    spanish = html.fromstring(client_of(api.user).get(address, headers={"Accept-Language": "es"}).text)
    assert "1 evento no tiene profundidad" in spanish.get_element_by_id("maps").text_content()
    assert "Profundidad (km)" in spanish.xpath("//svg//text/text()")


def test_a_report_in_spanish_shows_no_english(stack):
    project = planted(wrong_model)
    project.events.update(classification="hybrid")
    run_job(project, "invert-1d", starts=1)
    client = client_of(Api(stack, project, Role.VIEWER).user)
    client.post("/language/", {"language": "es"})
    for kind in ("bulletin", "study"):
        page = html.fromstring(client.get(f"/p/{project.slug}/report/?kind={kind}&classification=híbrido").text)
        assert "híbrido 30" in page.get_element_by_id("statistics").text_content()
        assert "Kissling y otros" in page.text_content()
        assert not re.search("hybrid|invert-1d", page.text_content())
        assert english_in(page, [project.name, "crust minimum 1D", "crust"]) == []
