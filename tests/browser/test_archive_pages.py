"""Availability, the helicorder and station noise, on a simulated archive."""

import json
import re
import struct
from urllib.parse import parse_qs, urlparse

import numpy as np
import pytest
from playwright.sync_api import expect

from catalog.models import Role
from catalog.records import ChannelRecord, StationRecord, TraceRecord
from catalog.records.contents import Contents
from catalog.records.times import parse_iso, to_datetime
from catalog.waveforms import archive
from observatory.demo.simulation import RESPONSE_XML
from observatory.web.views import availability, waveforms
from tests.support.projects import client_of, fill, new_member, new_project, run_job
from tests.support.services import Api

DAY_S, HOUR_S, RATE_HZ = parse_iso("2024-03-01"), 3600, 20.0
SPIKE_S, EVENT_S = 1000.05, 2700.0
VERTICAL = "XX.A..BHZ"


def trace(channel, start_s, length_s, counts=50.0, offset=0, rate_hz=RATE_HZ):
    samples = np.random.default_rng(1).normal(offset, counts, round(length_s * rate_hz)).round().astype(np.int32)
    codes = {"network": "XX", "station": "A", "location": "", "channel": channel}
    return TraceRecord(**codes, start_s=DAY_S + start_s, sample_rate_hz=rate_hz, samples=samples)


@pytest.fixture(scope="module")
def recorded(stack):
    """Four hours. The vertical has a spike, and comes back from a gap with another offset. The north is dead."""
    project = new_project()
    traces = [
        trace("BHZ", 0, 1.5 * HOUR_S, offset=10**6),
        trace("BHZ", 1.75 * HOUR_S, 2.25 * HOUR_S, offset=-(10**6)),
        trace("BHN", 0, 4 * HOUR_S, counts=0),
        trace("BHE", 0, 4 * HOUR_S),
        trace("LHZ", 0, 4 * HOUR_S, rate_hz=1.0),
    ]
    traces[0].samples[round(SPIKE_S * RATE_HZ)] = 10**6 + 7777
    channels = (ChannelRecord(location="", code="BHZ", response_xml=RESPONSE_XML),)
    station = StationRecord(network="XX", code="A", latitude=0, longitude=0, channels=channels)
    fill(project, Contents(stations=[station]), archive.write_traces(traces))
    project.events.create(name="marked", time=to_datetime(DAY_S + EVENT_S))
    return project


@pytest.fixture
def viewer(recorded):
    return client_of(new_member(recorded, Role.VIEWER))


def reduced(client, project, hour, **more):
    asked = {"channel": VERTICAL, "start_s": DAY_S + hour * HOUR_S, "columns": 3600} | more
    body = client.get(f"/p/{project.slug}/_/helicorder", asked).content
    size = 4 + struct.unpack("<I", body[:4])[0]
    header = json.loads(body[4:size])
    return header, np.frombuffer(body[size:], "<f4").reshape(2, -1).astype(float) + header["offset"]


def query(page):
    return {name: values[0] for name, values in parse_qs(urlparse(page.url).query).items()}


def test_one_sample_shows_in_its_pixel_and_slow_channels_have_no_false_gaps(recorded, viewer):
    header, (_, highs) = reduced(viewer, recorded, 0)
    assert (highs.argmax(), highs.max(), header["gaps_s"]) == (int(SPIKE_S), 10**6 + 7777, [])
    assert np.isfinite(reduced(viewer, recorded, 1, channel="XX.A..LHZ", columns=12_000)[1]).all()


@pytest.mark.parametrize("band", ["1-", "0.1-1"])
def test_a_gap_stays_empty_and_the_filter_does_not_ring_at_it(recorded, viewer, band):
    header, bounds = reduced(viewer, recorded, 1, filter=band)
    assert header["gaps_s"] == [pytest.approx([DAY_S + 1.5 * HOUR_S, DAY_S + 1.75 * HOUR_S], abs=1e-3)]
    assert np.isnan(bounds[:, 1800:2699]).all()
    assert np.nanmax(np.abs(bounds[:, np.r_[1770:1800, 2700:2730]])) < 1.5 * np.abs(bounds[:, :1700]).max()


def test_bad_input_is_explained(recorded, viewer):
    base = f"/p/{recorded.slug}/"
    assert (
        "the end must be after"
        in viewer.get(f"{base}waveforms/availability/?start=2025-01-01&end=2024-01-01").text.lower()
    )
    assert "0.00" in viewer.get(f"{base}waveforms/availability/?start=9998-01-01").text
    page = viewer.get(f"{base}waveforms/helicorder/?channel=nope&day=soon&minutes=7&gain=nan&filter=x").text
    assert all(
        word in page for word in ("no channel nope", "Day (UTC):", "Minutes per line:", "Gain:", "Filter preset:")
    )
    slow = viewer.get(f"{base}_/helicorder?channel=XX.A..LHZ&start_s={DAY_S}&columns=10&filter=5-20")
    assert (slow.status_code, "nothing above 5 Hz" in slow.json()["error"]) == (400, True)


def test_the_api_gives_each_channels_share_and_gaps_to_members_only(stack, recorded):
    api = Api(stack, recorded, Role.VIEWER, "read")
    whole = {each["channel"]: each for each in api.get("waveforms/availability").json()}
    assert {code: each["percent"] for code, each in whole.items()} == {"BHE": 100, "BHN": 100, "BHZ": 93.75, "LHZ": 100}
    assert whole["BHZ"]["gaps"] == [{"start": "2024-03-01T01:30:00.000000Z", "end": "2024-03-01T01:45:00.000000Z"}]
    [day] = api.get("waveforms/availability?channel=B?Z&start=2024-03-01&end=2024-03-02&most_gaps=1").json()
    assert (day["missing_s"], day["gap_count"], len(day["gaps"])) == (20.25 * HOUR_S, 2, 1)
    assert [each["percent"] for each in api.get("waveforms/availability?start=2030-01-01").json()] == [0] * 4
    assert api.get("waveforms/availability?station=none").json() == []
    assert api.get("waveforms/availability?start=2025-01-01&end=2024-01-01").status_code == 400
    assert Api(stack, recorded).get("waveforms/availability").status_code == 404


def test_a_large_archive_opens_on_its_latest_data_and_leads_to_the_rest(project, analyst, monkeypatch):
    fill(project, Contents(), archive.write_traces(trace("BHZ", days * 24 * HOUR_S, 60) for days in (-400, -1, 0)))
    monkeypatch.setattr(availability, "MAX_DEFAULT_SEGMENTS", 2)
    monkeypatch.setattr(waveforms, "MAX_LISTED_SEGMENTS", 2)
    client, base, oldest = client_of(analyst), f"/p/{project.slug}/waveforms/", "2023-01-26 00:00:00"

    def follow(address, name):
        return client.get(address + re.search(rf'href="([^"]+)">{name}<', client.get(address).text)[1]).text

    assert 'name="start" value="2024-01-30 00:01:00"' in client.get(f"{base}availability/").text
    assert f'name="start" value="{oldest}"' in follow(f"{base}availability/", "Whole archive")
    link_to_oldest = re.compile(rf">\s*{oldest}\s*</a>")
    assert not link_to_oldest.search(client.get(base).text)
    assert link_to_oldest.search(follow(base, "Earlier recordings"))


def test_an_empty_archive_says_what_to_do_and_shows_no_other_projects_noise(recorded, project, analyst):
    client = client_of(analyst)
    for name in ("availability", "helicorder"):
        assert "no waveforms yet" in client.get(f"/p/{project.slug}/waveforms/{name}/").text
    run_job(recorded, "noise", channel="BHZ", most_windows=1)
    address = f"_/jobs/{recorded.runs.latest('id').job.pk}/data/spectrum?channel=0"
    assert client_of(new_member(recorded)).get(f"/p/{recorded.slug}/{address}").status_code == 200
    assert client.get(f"/p/{project.slug}/{address}").status_code == 404


def test_from_availability_to_the_helicorder_by_mouse_and_by_keys(page, recorded):
    page.goto(f"/p/{recorded.slug}/waveforms/")
    page.get_by_role("link", name="Availability").click()
    row = page.locator(f"[data-channel='{VERTICAL}']")
    expect(row).to_contain_text("93.75")
    expect(page.locator("#bars td", has_text="100.00")).to_have_count(3)
    expect(page.locator("#gaps tbody td")).to_have_text(
        ["2024-03-01 01:30:00.00", "2024-03-01 01:45:00.00", "15.0 min"]
    )
    page.get_by_role("link", name="Zoom in").click()
    expect(row).to_contain_text("87.50")
    page.get_by_role("link", name="Next").click()
    expect(row).to_contain_text("50.00")
    page.wait_for_selector("#ticks span")
    row.locator(".coverage").click()
    page.wait_for_selector("#drum[data-ready]")
    assert query(page) == {"channel": VERTICAL, "day": "2024-03-01"}

    mark = page.get_by_role("link", name="Event marked")
    assert mark.get_attribute("href").endswith(f"/events/{recorded.events.get().pk}/pick/")
    box = mark.bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] + 3)
    page.wait_for_url("**/browse/**")
    assert parse_iso(query(page)["start"]) == pytest.approx(DAY_S + EVENT_S - 30, abs=3)
    page.goto(f"/p/{recorded.slug}/waveforms/helicorder/")
    for key, name, value in (
        ("+", "gain", "2"),
        ("ArrowUp", "channel", "XX.A..BHN"),
        ("ArrowRight", "day", "2024-03-02"),
        ("ArrowRight", "day", "2024-03-03"),
        ("Shift+ArrowLeft", "day", "2024-03-01"),
    ):
        page.wait_for_selector("#drum[data-ready]")
        with page.expect_navigation():
            page.keyboard.press(key)
        expect(page.locator(f"[name={name}]")).to_have_value(value)
    assert (query(page)["gain"], query(page)["channel"]) == ("2", "XX.A..BHN")


def test_a_noise_job_flags_the_dead_channel_and_draws_peterson_only_with_a_response(page, recorded):
    page.goto(f"/p/{recorded.slug}/waveforms/")
    page.get_by_role("link", name="Station noise…").click()
    page.get_by_role("button", name="Start").click()
    expect(page.locator("#state")).to_have_text("done", timeout=120_000)
    expect(page.locator("#channels tbody").first).to_contain_text("Constant samples")
    expect(page.locator("#channels .tag")).to_have_text(["dead", "unrated", "unrated", "ok"])
    expect(page.locator("#about")).to_contain_text("There is no spectrum")
    page.get_by_role("button", name=VERTICAL).click()
    page.wait_for_function("() => document.getElementById('density').data?.at(-1).name === 'Peterson low'")
    expect(page.locator("#about")).to_contain_text("are not judged")
    page.keyboard.press("ArrowUp")
    page.wait_for_function("() => document.getElementById('density').data.at(-1).name === 'median'")
    expect(page.locator("#about")).to_contain_text("No response")
    page.goto(f"/p/{recorded.slug}/waveforms/")
    page.get_by_role("link", name="dead", exact=True).click()
    expect(page.locator("#shown")).to_have_text("XX.A..BHN")
