import pytest
import requests
from playwright.sync_api import expect

from tests.support.projects import run_job


def test_an_ambiguous_table_is_settled_previewed_corrected_and_imported(page, project, tmp_path):
    (path := tmp_path / "red.csv").write_text(
        "Estación;Lat;Lon;Altura;Lugar;Obs\nA1;S 0,5;O 78;3,5;Quito;Cerro\n", "cp1252"
    )
    page.goto(f"/p/{project.slug}/import/")
    page.locator("[name=files]").set_input_files(path)
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_role("alert")).to_contain_text("could be in m or km")
    page.get_by_label("Elevations in").select_option("km")
    page.get_by_role("button", name="Preview again").click()
    expect(page.locator("#report")).to_contain_text("This would import 1 station")
    assert not project.stations.exists()
    expect(page.get_by_label("Altura")).to_have_value("elevation km")
    page.get_by_label("Obs").select_option("name")
    page.get_by_role("button", name="Import").click()
    expect(page.locator("#report")).to_contain_text("Imported 1 station")
    assert list(project.stations.values_list("latitude", "elevation_m", "name")) == [(-0.5, 3500, "Cerro")]
    page.get_by_role("link", name="Import").click()
    with page.expect_download() as original:
        page.get_by_role("link", name="red.csv").click()
    assert original.value.path().read_bytes() == path.read_bytes()


def test_an_export_first_says_what_it_would_lose(page, project, sources):
    run_job(project, selection={"text": "e0"})
    page.goto(f"/p/{project.slug}/")
    page.get_by_role("link", name="Export…").click()
    page.locator("#export-picks").get_by_role("link", name="VELEST").click()
    expect(page.locator("#losses")).to_contain_text("2 events have no origin")
    with page.expect_download() as file:
        page.get_by_role("link", name="Download it anyway").click()
    assert file.value.path().read_text().count("EVID") == 1


@pytest.mark.slow
def test_a_token_is_made_used_and_revoked_and_the_reference_works_offline(page, stack):
    page.goto("/")
    page.locator("#account summary").click()
    page.get_by_role("link", name="Tokens").click()
    page.get_by_label("Purpose").fill("script")
    page.get_by_role("button", name="Make a token").click()
    headers = {"Authorization": f"Bearer {page.locator('#secret').inner_text()}"}
    assert requests.get(f"{stack.url}/api/v1/me", headers=headers, timeout=60).json()["username"] == "admin"
    page.get_by_role("button", name="Revoke").first.click()
    expect(page.locator("#tokens")).to_contain_text("revoked")
    assert requests.get(f"{stack.url}/api/v1/me", headers=headers, timeout=60).status_code == 401
    page.get_by_role("link", name="reference").click()
    expect(page.get_by_text("Start Tomography")).to_be_visible(timeout=60_000)
