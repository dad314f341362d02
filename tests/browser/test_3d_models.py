import numpy as np
import pytest
from playwright.sync_api import expect

from catalog.records import ModelRecord
from catalog.records.contents import Contents
from locator.traveltime import GridModel, grid_times
from tests.support.projects import fill, run_job
from tests.support.synthetic import displaced, event_record, gradient_grid, network, picks_from, station_records

HOME = (-1.0, -80.5)


@pytest.fixture(scope="module")
def basin():
    """Events recorded through a slow basin under S04, and a model that lacks it."""
    model, stations, random = gradient_grid(HOME), network(HOME, 12), np.random.default_rng(2)
    depth_km, latitude, longitude = np.meshgrid(*model.axes, indexing="ij")
    inside = (111.2 * np.hypot(latitude - stations[4].latitude, longitude - stations[4].longitude) < 4.5) & (
        depth_km <= 2
    )
    vp = np.where(inside, 2.1, model.vp_km_s)
    times = grid_times(GridModel(*model.axes, vp, vp / 1.75), stations)
    places = [(*displaced(HOME, *random.uniform(-18, 18, 2)), random.uniform(6, 22)) for _ in range(50)]
    events = [
        event_record(f"e{number}", stations, picks_from(times, place, random), 600.0 * number)
        for number, place in enumerate(places)
    ]
    return Contents(
        stations=station_records(stations), events=events, models=[ModelRecord(name="ground", velocities=model)]
    )


@pytest.mark.parametrize("fix", ["blocks", "delay"])
@pytest.mark.slow
def test_the_loop_finds_a_planted_basin_and_its_correction_raises_q_edt(page, project, basin, fix):
    fill(project, basin)
    first = run_job(project, method="maxi")
    page.goto(f"/p/{project.slug}/jobs/{first.pk}/")
    page.get_by_role("link", name="Residuals by station").click()
    expect(page.locator("#stations tbody td").first).to_have_text("S04")
    chosen = page.locator("#stations select").evaluate_all(
        "(all) => all.filter((each) => each.value).map((each) => [each.name, each.value])"
    )
    assert chosen == [["fix-S04", "blocks"]]
    page.get_by_label("Correction at S04").select_option(fix)
    page.get_by_role("button", name="Correct the model and locate again").click()
    expect(page.locator("#comparison")).to_contain_text("ground v2")
    before, after = (run.summary["mean_q_edt"] for run in project.runs.order_by("id"))
    assert after > before + 0.03
    expect(page.locator("#comparison")).to_contain_text(f"{after:.3f}"[:4])
    page.get_by_role("link", name="Catalogue").click()
    page.get_by_role("link", name="Best MAXI").click()
    expect(page.locator("#filter")).to_contain_text("50 events")
    page.goto(page.url.replace("max_v2_km=30", "max_v2_km=0.1"))
    expect(page.locator("#filter")).to_contain_text("0 events")


def test_a_3d_model_is_made_from_layers_viewed_and_located_in(page, project, sources):
    page.goto(f"/p/{project.slug}/models/{project.default_model_id}/")
    page.get_by_role("link", name="Make a 3D model…").click()
    page.get_by_role("button", name="Make the model", exact=True).click()
    page.wait_for_function("() => document.getElementById('cut')?.data")
    page.get_by_label("A (lat, lon)").fill("38.3, 21.9")
    page.wait_for_function("() => document.getElementById('slice').data?.at(-1).y[0] === 38.3")
    section = page.evaluate(
        "() => { const {y, z} = document.getElementById('cut').data[0]; return y.map((d, k) => [d, z[k][9]]); }"
    )
    assert {round(speed, 3) for depth_km, speed in section if 3.1 < depth_km < 14.9} == {5.8}

    run = run_job(project, model=project.velocity_models.get(name="crust 3D")).run
    page.goto(f"/p/{project.slug}/events/{run.origins.first().event_id}/")
    expect(page.locator("#cloud")).to_be_visible()
    assert len(run.origins.first().cloud.offsets_km) == 600
