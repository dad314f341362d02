"""A walk through the pages on which text from files, solvers and workers meets that of templates."""

import pytest
from playwright.sync_api import expect

from catalog.records.contents import Contents
from catalog.waveforms import archive
from tests.support.commands import write_tables
from tests.support.continuous import MODEL, Recording
from tests.support.english import english_on
from tests.support.projects import fill
from tests.support.synthetic import catalogue


@pytest.fixture
def spanish_page(page):
    """The choice is stored with the admin's account, which the other tests share, so it is taken back."""
    page.goto("/")
    page.locator("button[name=language][value=es]").click()
    expect(page.locator("html")).to_have_attribute("lang", "es")
    yield page
    page.goto("/")
    page.locator("button[name=language][value=en]").click()
    expect(page.locator("html")).to_have_attribute("lang", "en")


def upload(page, project, paths, button):
    page.goto(f"/p/{project.slug}/import/")
    assert english_on(page) == []
    page.locator("[name=files]").set_input_files(paths)
    page.get_by_role("button", name=button, exact=True).click()


def test_the_check_finds_english(page, project):
    page.goto(f"/p/{project.slug}/import/")
    assert len(english_on(page)) > 10


def test_a_failed_import_shows_no_english(spanish_page, project, tmp_path):
    (table := tmp_path / "red.csv").write_text("estacion,latitud,longitud,altura_m\nA1,-0.5,-78,3500\nA2,cero,-78,10\n")
    (phases := tmp_path / "fases.pha").write_text("# 2020 1 2 3 4 5.0 1.0 2.0 3.0 1.0 0 0 0 1\nA1 1 1 P\nA2 uno 1 P\n")
    (unknown := tmp_path / "notas.bin").write_bytes(bytes(range(256)))
    for path, shown in ((table, "línea 3"), (phases, "línea 3"), (unknown, "notas.bin")):
        upload(spanish_page, project, path, "Importar")
        expect(spanish_page.get_by_role("alert")).to_contain_text(shown)
        assert english_on(spanish_page) == []
    spanish_page.goto(f"/p/{project.slug}/jobs/")
    assert english_on(spanish_page) == []


def test_previews_an_import_and_a_location_show_no_english(spanish_page, project, tmp_path):
    page = spanish_page
    contents, _ = catalogue(2)
    tables = write_tables(tmp_path, contents)
    headings = {heading for table in tables for heading in table.read_text().partition("\n")[0].split(",")}
    upload(page, project, tables, "Vista previa")
    expect(page.locator("#report")).to_contain_text("2 eventos")
    expect(page.locator("#report")).to_contain_text("40 lecturas")
    assert english_on(page, headings) == []  # the files' own headings are shown as they are
    page.get_by_role("button", name="Importar", exact=True).click()
    expect(page.locator("a.button.primary")).to_be_visible()
    assert english_on(page, headings) == []

    page.goto(f"/p/{project.slug}/jobs/new/relocate/")
    expect(page.locator("#preview")).to_contain_text("MAXSEP")
    assert english_on(page, ["model"]) == []
    page.goto(f"/p/{project.slug}/jobs/new/locate/")
    page.locator("#new-job button.primary").click()
    page.wait_for_selector("#summary")
    assert english_on(page, ["model"]) == []
    page.goto(f"/p/{project.slug}/journal/")
    assert english_on(page, ["model"]) == []


def test_a_detection_its_log_and_its_events_show_no_english(spanish_page, project):
    page = spanish_page
    recording = Recording(0.1, 6, times_s=[100.0, 250.0], magnitudes=[2.2, 2.2])
    fill(project, Contents(stations=recording.stations, models=[MODEL]), archive.write_traces(recording.all_traces()))
    page.goto(f"/p/{project.slug}/jobs/new/detect/")
    page.get_by_text("Más ajustes").click()
    page.locator("[name=ratio]").fill("0.5")
    page.locator("#new-job button.primary").click()
    expect(page.locator("small.bad")).to_have_text("El valor debe ser mayor que 1")
    assert english_on(page, [MODEL.name]) == []
    page.locator("[name=ratio]").fill("")
    page.locator("#new-job button.primary").click()
    page.wait_for_selector("#detected")
    assert page.locator("#job pre").inner_text().count("\n") >= 3
    assert english_on(page, [MODEL.name]) == []

    event = project.events.earliest("time")
    page.goto(f"/p/{project.slug}/events/{event.pk}/")
    assert english_on(page, [MODEL.name]) == []
    page.goto(f"/p/{project.slug}/events/{event.pk}/pick/")
    page.wait_for_selector("#picker[data-ready]")
    page.keyboard.press("?")
    assert english_on(page, [MODEL.name]) == []
