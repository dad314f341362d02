import re

import numpy as np
import pytest
from playwright.sync_api import expect

from catalog.records import ModelRecord
from locator.mechanisms import auxiliary_plane, kagan_angle_deg, p_radiation
from tests.support.mechanisms import PLANES, polarised
from tests.support.projects import fill, run_job
from tests.support.synthetic import PLACES, gradient_grid

expect.set_options(timeout=60_000)
HOME = PLACES["date line"]
FILLED = """async ([plane, azimuth, points]) => {
  const main = document.querySelector("script[src*='methods/mechanism/']").src;
  const { pathOf, polygons } = await import(new URL("../../beachball.js", main));
  const path = new Path2D(pathOf(polygons(plane, azimuth ?? undefined), 1000, { closed: true, up: 1 }));
  const context = document.createElement("canvas").getContext("2d");
  return points.map(([x, y]) => context.isPointInPath(path, 1000 * x, 1000 * y));
}"""


def check_beachballs(page):
    """A ball is filled where the first motion is a push, from above and in any section."""
    random = np.random.default_rng(0)
    turn, radius = random.uniform(0, 2 * np.pi, 200), np.sqrt(random.uniform(0, 0.98, 200))
    x, y, away = radius * np.sin(turn), radius * np.cos(turn), 1 - radius**2
    right, up = np.sqrt(1 + away) * [x, y]
    for plane in [*PLANES[:2], (0, 90, 0), (0, 45, 90), (0, 45, -90), (90, 90, 90), (30, 0, 90), (200, 20, -130)]:
        for azimuth in (None, 90, 215):
            if azimuth is None:
                level, down = up + 1j * right, away
            else:
                level, down = (right - 1j * away) * np.exp(1j * np.radians(azimuth)), -up
            push = p_radiation(plane, np.angle(level, deg=True), np.degrees(np.arccos(down)))
            filled = np.array(page.evaluate(FILLED, [plane, azimuth, np.transpose([x, y]).tolist()]))
            assert (filled == (push > 0))[np.abs(push) > 0.02].all(), (plane, azimuth)


def typed(page, names=("strike_deg", "dip_deg", "rake_deg")):
    return [float(page.locator(f"[name={name}]").input_value()) for name in names]


@pytest.mark.slow
def test_an_analyst_finds_a_reversal_adjusts_a_mechanism_and_estimates_stress(page, project):
    contents = polarised(turned=("S04",))[0]
    contents.models.append(ModelRecord(name="3D", velocities=gradient_grid(HOME)))
    fill(project, contents)
    base, event = f"/p/{project.slug}/", project.events.get(name="e0")
    page.goto(f"{base}jobs/new/mechanism/")
    page.get_by_role("button", name="Start").click()
    expect(page.locator("#mechanisms .ball svg")).to_have_count(5)
    expect(page.locator("#station-misfits td").first).to_have_text("S04")
    check_beachballs(page)
    page.get_by_role("link", name="Add a reversal…").first.click()
    page.get_by_role("button", name="Add").click()
    expect(page.locator("#reversals")).to_contain_text("S04")

    page.goto(f"{base}events/{event.pk}/")
    page.wait_for_function("() => document.getElementById('map').view?.layers.some((layer) => layer.balls?.length)")
    page.get_by_role("link", name="Open the focal sphere").click()
    expect(page.locator("#sphere .motion")).to_have_count(36)
    expect(page.get_by_text("polarities have changed since")).to_be_visible()
    for name, value in zip(("Strike", "Dip", "Rake"), auxiliary_plane(*PLANES[0]), strict=True):
        page.get_by_label(f"{name} of plane 2").fill(str(value))
    assert typed(page) == list(PLANES[0])
    expect(page.locator("#fit")).to_contain_text(re.compile("Misfits[01] of 36"))
    grip = """(path) => [0.5, 0.45, 0.4, 0.35, 0.3].map((share) => {
      const { x, y } = path.getPointAtLength(share * path.getTotalLength()).matrixTransform(path.getScreenCTM());
      return [x, y];
    }).find((point) => document.elementFromPoint(...point) === path)"""
    (x, y), other = page.locator(".grip").first.evaluate(grip), typed(page, ("strike2", "dip2"))
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 25, y + 15, steps=3)
    page.mouse.up()
    dragged = typed(page)
    assert 3 < kagan_angle_deg(dragged, PLANES[0]) < 40
    assert np.allclose(typed(page, ("strike2", "dip2")), other, atol=0.3)
    page.get_by_role("button", name="Save as my mechanism").click()
    expect(page.locator("#mechanisms .chosen")).to_contain_text("by hand")
    event.refresh_from_db()
    assert (event.preferred_mechanism.strike_deg, event.preferred_mechanism.manual) == (dragged[0], True)
    page.get_by_role("button", name="Pin").last.click()
    expect(page.locator("#mechanisms .chosen")).to_contain_text("pinned")
    page.locator("#sphere").get_by_label("S07").click()
    expect(page).to_have_url(re.compile(f"events/{event.pk}/pick/#S07$"))

    page.goto(base)
    page.get_by_role("button", name="Focal mechanisms").wait_for()
    page.goto(f"{base}models/{project.velocity_models.get(name='3D').pk}/")
    page.wait_for_selector("#cut .shapelayer path", state="attached")
    page.goto(f"{base}jobs/{run_job(project, 'mechanism', kind='composite').pk}/")
    expect(page.locator("#sphere .motion")).to_have_count(180)
    page.goto(f"{base}jobs/{run_job(project, 'stress', method='dihedra').pk}/")
    expect(page.locator("#leave-one-out tbody tr")).to_have_count(5)
    page.wait_for_selector("#stereonet .hm image")
