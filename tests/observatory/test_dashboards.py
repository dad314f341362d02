import re
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from benchmarks.big_catalogue import fill as fill_big
from catalog.models import Role
from catalog.records import EventRecord, MagnitudeRecord, OriginRecord, PickRecord
from catalog.records.contents import Contents
from locator.messages import Message
from observatory.dashboards.health import health
from observatory.dashboards.quality import histogram
from tests.support.faults import HOSTILE, planted, wrong_model, wrong_picks
from tests.support.projects import client_of, fill, new_member, new_project, run_job
from tests.support.services import Api
from tests.support.synthetic import ORIGIN_S

PAGES = ("home/", "activity/", "quality/", "residuals/", "second-look/")


def imported(name, time_s, depth_km=5.0, **more):
    origin = OriginRecord(time_s=time_s, latitude=38.4, longitude=22.0, depth_km=depth_km)
    return EventRecord(id=name, origins=(origin,), **more)


def test_activity_counts_by_class_day_and_month_with_unlocated_events_and_without_rejected(stack, project):
    midnight_s = datetime(2024, 2, 1, tzinfo=UTC).timestamp()
    events = [
        imported("a", midnight_s - 0.5, classification="VT", magnitudes=(MagnitudeRecord(value=2.0),)),
        imported("b", midnight_s, classification="VT", magnitudes=(MagnitudeRecord(value=4.0),)),
        EventRecord(id="c", picks=(PickRecord(id="1", station="A", phase="P", time_s=midnight_s + 90000),)),
        imported("d", midnight_s + 99, status="rejected", magnitudes=(MagnitudeRecord(value=7.0),)),
    ]
    fill(project, Contents(events=events))
    project.events.filter(name="c").update(suggested_class="LP")
    api = Api(stack, project, Role.VIEWER)
    found = api.get("dashboards/activity").json()
    assert (found["events"], found["unlocated"], found["without_magnitude"]) == (3, 1, 1)
    assert found["daily"]["periods"] == ["2024-01-31", "2024-02-01", "2024-02-02"]
    assert found["monthly"]["counts"] == {"VT": [1, 1], "LP": [0, 1]}
    assert found["monthly"]["cumulative_count"] == [1, 3]
    assert found["monthly"]["cumulative_energy_j"] == pytest.approx([10**7.8, 10**7.8 + 10**10.8])
    assert api.get("dashboards/activity?classification=LP").json()["events"] == 1


def test_a_histogram_has_round_edges_and_keeps_an_outlier_in_its_end_bin():
    found = histogram("", np.r_[np.repeat(np.arange(1, 21) / 10, 10), 900].astype(np.float32).astype(float))
    assert (found.start, found.width, found.beyond) == (0.1, 0.05, 1)
    assert found.counts[::2] == [10] * 19 + [11]
    assert histogram("", np.array([10.0]), integers=True).start == 9.5


def test_stations_are_diagnosed_and_saved_delays_correct_the_late_one(stack):
    project = planted(wrong_model)
    api = Api(stack, project, Role.ANALYST, "write")

    def diagnoses(query=""):
        found = api.get(f"dashboards/residuals{query}").json()["stations"]
        return {fit["station"]: fit["diagnosis"] for fit in found if fit["phase"] == "P"}

    assert [diagnoses()[code] for code in ("S01", "S04", "S08")] == [
        "needs a delay",
        "needs a 3D model",
        "the model fits",
    ]
    assert diagnoses("?spread_limit_s=1")["S04"] != "needs a 3D model"
    assert set(diagnoses("?latest=5").values()) == {"too few picks"}
    assert len(api.get("dashboards/residuals/points?station=S01").json()) == 60
    assert api.get("dashboards/quality").json()["weights"] == {"P": [300, 0, 0, 0, 0, 0], "S": [0, 300, 0, 0, 0, 0]}

    def save(**body):
        return api.post("dashboards/residuals/delays", json={"stations": ["S01"], "version": 1} | body)

    assert [save(**change).status_code for change in ({"stations": ["S08"]}, {"model": 0}, {"version": 7})] == [
        400,
        400,
        409,
    ]
    assert [save().json()["version"] for _ in range(2)] == [2, 2]
    project.refresh_from_db()
    assert project.default_model.definition["delays_s"] == {"S01": pytest.approx([0.4, 0.69], rel=0.3)}
    run_job(project)
    assert diagnoses()["S01"] == "the model fits"


def test_the_second_look_finds_each_planted_fault_and_links_to_its_trace(stack):
    project = planted(wrong_picks)
    twin_s = project.events.get(name="e20").time.timestamp() + 1
    fill(project, Contents(events=[imported("twin", twin_s), imported("flat", ORIGIN_S - 999, 0.0)]))
    run_job(project, selection={"text": "e21"}, min_depth_km=16)
    run_job(project, selection={"text": "e22"}, fixed_depth_km=15)
    project.events.get(name="e23").origins.update(depth_km=15.001)
    api = Api(stack, project, Role.VIEWER)

    def findings(query=""):
        found = api.get(f"dashboards/second-look{query}").json()["findings"]
        return [finding for finding in found if finding["event"] not in ("e21", "e22") or finding["kind"] != "blunder"]

    def listed(kind):
        return [(finding["event"], finding["station"]) for finding in findings(f"?kind={kind}")]

    assert listed("blunder") == [("e3", "S02")]
    assert listed("s-before-p") == [("e5", "S03")]
    assert listed("clock") == [("e12", "S06"), ("e11", "S06"), ("e10", "S06"), ("e7", "S05")]
    assert [name for name, _ in listed("stuck-depth")] == ["e23", "e21", "flat"]
    assert [station for _, station in listed("reversed")] == ["S07"]
    [pair] = findings("?kind=duplicate&text=e20")
    assert (pair["event"], pair["other_event"], len(listed("duplicate"))) == ("e20", "twin", 1)
    assert pair["station"] == project.events.get(name="e20").picks.earliest("time").station
    page = client_of(api.user).get(f"/p/{project.slug}/second-look/").text
    assert all(f'/events/{finding["event_id"]}/pick/#{finding["station"]}"' in page for finding in findings())

    project.reversals.create(station="S07", start=project.events.get(name="e10").time)
    project.events.get(name="e3").picks.filter(station="S02").update(withdrawn=datetime.now(UTC))
    assert listed("reversed") == listed("blunder") == []
    assert HOSTILE not in client_of(api.user).get(f"/p/{project.slug}/home/").text


def test_a_channels_fault_is_a_message_for_pages_and_english_for_rest(project, analyst):
    reason = Message("constant samples in {flat} of {tried} windows", flat=3, tried=4)
    channel = {"station": "S03", "stream": ".S03..HHZ", "verdict": "dead", "flag": "dead", "reason": reason}
    project.stations.create(code="S03", latitude=0, longitude=0, elevation_m=0)
    project.runs.create(
        method="noise", details={"channels": [channel]}, settings={}, stations=[], summary={}, left_out=[]
    )
    [fault] = health(project).stations[0].faults
    assert (fault.reason.id, fault.reason.parameters) == (reason.id, reason.parameters)
    client = client_of(analyst)
    answer = client.get(f"/api/v1/projects/{project.slug}/dashboards/health", headers={"Accept-Language": "es"}).json()
    assert answer["stations"][0]["faults"][0]["reason"] == "constant samples in 3 of 4 windows"


def test_health_shows_dead_and_silent_stations_first(stack, project, sources):
    now = datetime(2024, 1, 9, tzinfo=UTC)
    for code, days in (("S01", 0), ("S02", 3), ("S03", 0)):
        end = now - timedelta(days)
        project.segments.create(station=code, start=end, end=end, sample_rate_hz=1, offset=0, size=0, digest=code)
    for verdict in ("noisy", "dead"):
        channel = {"station": "S03", "stream": ".S03..HHZ", "verdict": verdict, "flag": verdict, "reason": ""}
        empty = {"settings": {}, "stations": [], "summary": {}, "left_out": []}
        project.runs.create(method="noise", details={"channels": [channel]}, **empty)
    found = Api(stack, project, Role.VIEWER).get("dashboards/health").json()["stations"]
    project.segments.all().delete()  # they have no files, and the doctor's test looks at every project
    states = [(station["station"], station["state"]) for station in found]
    assert states[:3] + states[-1:] == [("S03", "dead"), ("S02", "silent"), ("S00", "no data"), ("S01", "recording")]


@pytest.mark.slow
def test_no_pages_query_count_grows_with_its_rows(stack):
    counts = []
    for size in (3, 120):
        fill_big(project := new_project(), size)
        client = client_of(user := new_member(project))
        for state in ("running", "done") * (size // 3):
            project.jobs.create(kind="locate", parameters={}, state=state, user=user, heartbeat="2999-01-01T00:00Z")
        project.events.last().picks.filter(phase="S").update(time=datetime(2000, 1, 1, tzinfo=UTC))
        counts.append({})
        for page in ("", *PAGES, "report/?kind=study"):
            with CaptureQueriesContext(connection) as queries:
                assert client.get(f"/p/{project.slug}/{page}").status_code == 200
            counts[-1][page] = len(queries)
        project.jobs.all().delete()
    assert counts[0] == counts[1]
    assert "Only the latest 50 of 120 events" in client.get(f"/p/{project.slug}/second-look/?latest=50").text


def test_empty_projects_and_bad_addresses_are_explained_and_the_public_sees_nothing(stack, project, analyst):
    client, base = client_of(analyst), f"/p/{project.slug}/"
    for page in (*PAGES, "report/", "report/?kind=study"):
        assert 'class="empty"' in client.get(base + page).text, page
    for page in (*PAGES, "report/"):
        assert "less than or equal to 90" in client.get(f"{base}{page}?max_latitude=91", follow=True).text, page
    for page in ("quality/?latest=-1", "residuals/?model=1", "second-look/?kind=odd"):
        assert re.search('role="alert">[A-Z]', client.get(base + page).text), page
    project.public = True
    project.save()
    names = ("health", "activity", "quality", "residuals", "residuals/points?station=A", "second-look")
    for path in ("report", *(f"dashboards/{name}" for name in names)):
        assert Api(stack, project).get(path).status_code == 401, path
