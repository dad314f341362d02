"""A method is one package and one line in the registry. Everything else comes from generic code."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
import requests
from playwright.sync_api import expect

from catalog.records.times import iso
from tests.support.commands import write_tables
from tests.support.data import ROOT, rows
from tests.support.pages import start_job
from tests.support.stack import NIDO, Stack, eventually
from tests.support.synthetic import catalogue

TOY = ROOT / "tests/observatory/toy_method"
CONTENTS, _ = catalogue(3)
STATION_COUNT = len(CONTENTS.stations)
AFTER_SECOND_EVENT = iso(max(pick.time_s for pick in CONTENTS.events[1].picks) + 1)


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy of the application, with the toy method's folders and its line in the registry."""
    folder = tmp_path_factory.mktemp("source")
    for name in ("observatory", "templates", "static"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "manage.py", folder)
    shutil.copytree(TOY / "package", folder / "observatory/methods/count_picks")
    shutil.copytree(TOY / "templates", folder / "templates/methods/count_picks")
    registry = folder / "observatory/methods/registry.py"
    registry.write_text(registry.read_text().replace("PACKAGES = (\n", 'PACKAGES = (\n    "count_picks",\n'))
    return folder


def search_path(source):
    return {"PYTHONPATH": os.pathsep.join([str(source), str(ROOT)])}


def nido(source, *arguments, **environment):
    environment = os.environ | search_path(source) | environment
    done = subprocess.run([*NIDO, *map(str, arguments)], cwd=source, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    return write_tables(tmp_path_factory.mktemp("tables"), CONTENTS)


@pytest.fixture(scope="module")
def page(browser, source, tables):
    """Signed in to a stack that runs the copy, on the catalogue of a project with three events."""
    with (
        tempfile.TemporaryDirectory(prefix="nido-home-") as home,
        Stack(Path(home), cwd=source, **search_path(source)) as stack,
        browser.new_context(base_url=stack.url) as context,
    ):
        nido(source, "import", *tables, "--project", "toy", NIDO_HOME=home)
        page = context.new_page()
        page.set_default_timeout(60_000)
        page.goto("/p/toy/")
        page.get_by_label("Username").fill("admin")
        page.get_by_label("Password").fill(stack.password)
        page.get_by_role("button", name="Sign in").click()
        page.wait_for_url("**/p/toy/")
        page.stack_url = stack.url
        yield page


@pytest.fixture(scope="module")
def api(page):
    page.goto("/tokens/")
    page.locator("[name=name]").fill("toy")
    page.locator("[name=scope]").select_option("write")
    page.get_by_role("button", name="Make a token").click()
    headers = {"Authorization": f"Bearer {page.locator('#secret').inner_text()}"}

    def call(verb, path, body=None):
        address = f"{page.stack_url}/api/v1/projects/toy/{path}"
        reply = requests.request(verb, address, json=body, headers=headers, timeout=60)
        assert reply.ok, reply.text
        return reply.json()

    return call


def test_it_gets_a_command_with_flags_from_its_settings(source, tables, tmp_path):
    nido(source, "count-picks", tables[0], "--phase", "S", "--end", AFTER_SECOND_EVENT, "--out", tmp_path)
    assert [int(row["picks"]) for row in rows(tmp_path / "counts.csv")] == [STATION_COUNT, STATION_COUNT, 0]


def test_it_gets_a_form_a_job_and_a_page_and_takes_a_selection_with_a_period(page):
    after_first_event = iso(max(pick.time_s for pick in CONTENTS.events[0].picks) + 1)
    page.goto(f"/p/toy/?start={after_first_event}")
    start_job(page, "Count picks…")
    expect(page.get_by_role("heading", level=1)).to_have_text("Count picks: 2 events")
    expect(page.locator("[name=start]")).to_have_value("")  # the selection's start is not the period's
    page.get_by_label("Phase to count").select_option("S")
    page.locator("[name=end]").fill(AFTER_SECOND_EVENT)
    page.get_by_role("button", name="Start").click()

    expect(page.locator("#counts")).to_have_text(f"The largest count is {STATION_COUNT}.")
    expect(page.get_by_role("heading", level=1)).to_contain_text("Count picks: 2 events, the first sample to ")
    expect(page.locator("#summary")).to_contain_text("Picks counted")
    expect(page.locator("#run-settings")).to_contain_text("Phase to count")
    expect(page.locator("#left-out")).to_contain_text("no pick in the period")
    expect(page.locator("#job pre")).to_contain_text("Counting S picks")
    answer = page.request.get(page.locator("#counts").get_attribute("data-address"))
    assert answer.json() == {"counts": [STATION_COUNT, 0]}


def test_it_gets_a_route_and_its_storage_loads_and_stores(api):
    station = api("GET", "stations")["items"][0]
    api("PATCH", f"stations/{station['id']}", {"version": station["version"], "end": "2100-01-01T00:00:00Z"})
    event = api("GET", "events")["items"][0]
    started = api("POST", "methods/count-picks", {"selection": {"event": event["id"]}, "settings": {"phase": "P"}})

    def ended():
        job = api("GET", f"jobs/{started['id']}?wait_s=5")
        return job if job["finished"] else None

    job = eventually(ended)
    assert (job["state"], job["result"]["comments"]) == ("done", 1), job["error"]
    assert api("GET", f"runs/{job['run_id']}")["summary"]["counted"] == STATION_COUNT - 1
    comments = api("GET", f"events/{event['id']}/comments")["items"]
    assert f"P: {STATION_COUNT - 1}" in [comment["text"] for comment in comments]
