import io
import json
import os
import subprocess
import sys
from datetime import timedelta

import obspy
import pytest
from django.db import transaction
from django.db.models.functions import Now
from django.test import Client, override_settings
from django.utils import timezone

from catalog.models import Event, Role
from catalog.records.times import iso
from observatory.access import tokens
from tests.support.commands import write_tables
from tests.support.projects import client_of, new_member, new_project
from tests.support.services import SAMPLES, Api, open_project
from tests.support.synthetic import ORIGIN_S, catalogue


@pytest.fixture
def public(stack):
    return open_project()


def names(reply):
    return [item["name"] for item in reply.json()["items"]]


def test_an_analyst_imports_picks_locates_commits_and_publishes(stack, project, tmp_path):
    api, files = Api(stack, project, Role.ANALYST, "write"), write_tables(tmp_path, catalogue()[0])
    preview = api.finished(
        api.post("imports?preview=true", files=[("files", (file.name, file.read_bytes())) for file in files])
    )
    assert (preview["result"]["counts"]["pick"], names(api.get("events"))) == (60, [])
    assert api.finished(api.post(f"imports/{preview['id']}"))["result"]["counts"] == preview["result"]["counts"]
    assert api.get(f"files/{api.get('files').json()['items'][0]['id']}").content == files[0].read_bytes()

    job = api.finished(
        api.post(
            "methods/locate", json={"selection": {"text": "e0"}, "settings": {"fixed_depth_km": 7}, "prefer": True}
        )
    )
    [event] = api.get("events?located=yes").json()["items"]
    assert (event["origin"]["depth_km"], event["origin"]["run_id"]) == (7, job["run_id"])
    assert len(api.get(f"origins/{event['origin']['id']}").json()["arrivals"]) == 20
    assert api.post(f"runs/{job['run_id']}/undo").json() == {"events": 1}

    old = api.get(f"picks?event={event['id']}&station=S01&phase=P").json()["items"][0]
    reading = {"station": "S01", "phase": "P", "time": "2023-11-14T22:13:22.123456Z", "weight_code": 3}
    new = api.put(f"picks/{old['id']}", json=reading).json()
    assert (new["time"], new["uncertainty_s"], new["supersedes_id"]) == (reading["time"], 0.4, old["id"])
    clash = api.put(f"picks/{old['id']}", json=reading | {"weight_code": 0})
    assert (clash.status_code, clash.json()["error"]["current"]["id"]) == (409, new["id"])

    trial = api.finished(api.post(f"events/{event['id']}/trials", json={}))
    done = api.post(f"events/{event['id']}/commit", json={"version": event["version"], "job_id": trial["id"]}).json()
    assert (done["status"], done["origin"]["author"], len(done["origins"])) == ("reviewed", api.user.username, 2)
    stale = api.patch(f"events/{event['id']}", json={"version": event["version"], "published": True})
    assert (stale.status_code, stale.json()["error"]["current"]) == (409, {"version": done["version"]})
    change = {"version": done["version"], "published": True, "pinned_origin_id": event["origin"]["id"]}
    after = api.patch(f"events/{event['id']}", json=change).json()
    assert (after["published"], after["origin_pinned"], after["origin"]["depth_km"]) == (True, True, 7)


def test_an_events_origins_and_magnitudes_are_listed_by_id(project, analyst):
    event = project.events.create(name="e", time=timezone.now())
    first_id = 10**12 + 10 * event.pk
    ids = [first_id + 2, first_id, first_id + 1]  # PostgreSQL finds rows in the order in which they were written
    for key in ids:
        event.origins.create(pk=key, time=event.time, latitude=0, longitude=0, manual=False)
        event.magnitudes.create(pk=key, value=1.0, type="ML")
    answer = client_of(analyst).get(f"/api/v1/projects/{project.slug}/events/{event.pk}").json()
    assert [origin["id"] for origin in answer["origins"]] == sorted(ids)
    assert [magnitude["id"] for magnitude in answer["magnitudes"]] == sorted(ids)


def test_stations_and_models_are_made_and_changed(stack, project):
    api, place = Api(stack, project, Role.ANALYST), {"code": "A", "latitude": 1, "longitude": 2, "elevation_m": 3}
    station = api.post("stations", json=place).json()
    assert api.post("stations", json=place).status_code == 400
    api.post(f"stations/{station['id']}/channels", json={"code": "HHZ", "dip_deg": -90})
    changed = api.patch(f"stations/{station['id']}", json={"version": 1, "elevation_m": -4000}).json()
    assert (changed["elevation_m"], changed["latitude"], changed["channels"][0]["dip_deg"]) == (-4000, 1, -90)

    layers = {"depth_km": [0, 10], "vp_km_s": [5, 6]}
    first = api.post("models", json={"name": "m", "layers": layers}).json()
    second = api.post("models", json={"name": "m", "parent_id": first["id"], "delays_s": {"A": [0.1, 0.2]}}).json()
    assert (second["version"], second["layers"]["vp_km_s"], second["delays_s"]) == (2, [5, 6], {"A": [0.1, 0.2]})
    assert api.get(f"models/{second['id']}/file").text.splitlines()[1:] == ["0,5,", "10,6,"]
    assert "must increase" in api.post("models", json={"name": "m", "layers": layers | {"depth_km": [5, 0]}}).text


def test_the_public_sees_published_events_and_stations_and_nothing_else(stack, public):
    anyone, hidden = Api(stack, public), public.events.get(name="e2")
    assert names(anyone.get("events")) == ["e0", "e1", "west/1 é", "east"]
    assert len(anyone.get("stations").json()["items"]) == 10
    for kind in ("picks", "origins"):
        assert hidden.pk not in {item["event_id"] for item in anyone.get(f"{kind}?limit=1000").json()["items"]}
    assert {
        anyone.get(path).status_code for path in (f"events/{hidden.pk}", f"origins/{hidden.preferred_origin_id}")
    } == {404}
    assert names(anyone.get("events?published=no")) == []
    assert "e2" not in anyone.get("export/picks").text + " ".join(names(anyone.get("changes?since=2000-01-01")))
    assert {anyone.get(path).status_code for path in ("waveforms", "jobs", "runs", "models", "journal", "files")} == {
        401
    }

    admin = Api(stack, public, Role.ADMIN)
    admin.patch("", json={"version": admin.get("").json()["version"], "waveforms_public": True})
    reply = anyone.get("waveforms/data", params={"channel": "??Z", "start": iso(ORIGIN_S), "end": iso(ORIGIN_S + 1)})
    assert obspy.read(io.BytesIO(reply.content))[0].data.tolist() == SAMPLES[2000:2021].tolist()
    admin.patch("", json={"version": admin.get("").json()["version"], "public": False})
    assert {anyone.get(path).status_code for path in ("", "events", "waveforms", "stations")} == {404}


def test_pages_stay_whole_while_events_change(stack, public):
    api = Api(stack, public, Role.VIEWER)
    first = api.get("events?limit=2").json()
    public.events.filter(name="e0").update(time=timezone.now())
    rest = api.get(f"events?limit=3&after={first['next']}").json()
    assert [item["name"] for item in first["items"] + rest["items"]] == ["e0", "e1", "e2", "west/1 é", "east"]
    assert rest["next"] is None


def test_changes_tell_of_withdrawals_and_of_transactions_that_were_still_open(stack, public):
    anyone, analyst, (e0, e1) = Api(stack, public), Api(stack, public, Role.ANALYST), public.events.order_by("id")[:2]
    with transaction.atomic():
        Event.objects.filter(pk=e1.pk).update(updated=Now())
        since = anyone.get("changes?since=2000-01-01").json()["until"]
    analyst.patch(f"events/{e0.pk}", json={"version": e0.version, "published": False})
    told = {change["name"]: change for change in anyone.get("changes", params={"since": since}).json()["items"]}
    assert (told["e0"]["withdrawn"], told["e0"]["event"], told["e1"]["withdrawn"]) == (True, None, False)
    pick = e1.picks.first()
    analyst.delete(f"picks/{pick.pk}")
    assert pick.pk in [
        pick["id"]
        for pick in anyone.get("picks", params={"since": timezone.now() - timedelta(seconds=30)}).json()["items"]
        if pick["withdrawn"]
    ]


def test_a_token_is_bound_by_its_scope_its_project_its_user_and_its_life(stack, project, sources):
    admin = Api(stack, project, Role.ADMIN)

    def with_token(**asked):
        made, api = admin.post("/tokens", json={"name": "t"} | asked).json(), Api(stack, project)
        api.headers["Authorization"] = f"Bearer {made['secret']}"
        return api, made["token"]["id"]

    (reader, key), (writer, _) = with_token(), with_token(scope="write", project=project.slug)
    assert [caller.post("presets/chacana").status_code for caller in (reader, writer)] == [403, 201]
    assert {writer.get(path).status_code for path in ("members", "/tokens", "/users")} == {403}
    (other := new_project()).memberships.create(user=admin.user, role=Role.ADMIN)
    assert [caller.get(f"/projects/{other.slug}").status_code for caller in (reader, writer)] == [200, 404]
    project.memberships.update(role=Role.VIEWER)
    assert writer.post("presets/chacana").status_code == 403
    admin.delete(f"/tokens/{key}")
    admin.user.tokens.filter(scope="write").update(expires=timezone.now())
    assert {caller.get("events").status_code for caller in (reader, writer)} == {401}
    assert not admin.user.tokens.filter(digest__contains=admin.secret[5:]).exists()


def test_a_browser_session_only_reads(project, analyst, sources):
    (browser := Client(SERVER_NAME="localhost")).force_login(analyst)
    base = f"/api/v1/projects/{project.slug}"
    assert (browser.get(f"{base}/jobs").status_code, browser.post(f"{base}/presets/chacana").status_code) == (200, 401)


def test_every_error_has_one_form(stack, project):
    api = Api(stack, project, Role.ANALYST)
    replies = [
        api.post("stations", data="{"),
        api.get("/nowhere"),
        api.delete("stations"),
        api.post("methods/locate", json={"selection": {"max_rms": 1}, "settings": {"vp_vs": 0}}),
        api.post("imports", data=b"", headers={"Content-Type": "multipart/form-data"}),
    ]
    assert (
        [reply.json()["error"]["status"] for reply in replies]
        == [reply.status_code for reply in replies]
        == [400, 404, 405, 422, 400]
    )
    assert all(reply.json()["error"].keys() == {"status", "code", "message", "fields", "current"} for reply in replies)
    assert replies[3].json()["error"]["fields"].keys() == {"selection.max_rms", "settings.vp_vs"}


def test_callers_beyond_their_rate_are_told_when_to_come_back(stack):
    caller = Client(SERVER_NAME="localhost", REMOTE_ADDR="192.0.2.7")
    with override_settings(ANONYMOUS_RATE=2):
        replies = [caller.get(path) for path in ("/api/v1/projects", "/fdsnws/event/1/query") * 4]
    assert replies[0].status_code == 200
    assert {reply.status_code for reply in replies[-2:]} & {429}
    assert all(0 < int(reply["Retry-After"]) <= 60 for reply in replies if reply.status_code == 429)


def test_an_export_says_what_its_format_lost(stack, public):
    reply = Api(stack, public, Role.VIEWER).get("export/stations?format=stationxml")
    assert json.loads(reply.headers["Nido-Notes"]) == ["StationXML: 9 stations have no network, and are put in XX"]


@pytest.mark.slow
def test_schemathesis_finds_no_server_error(stack, public, tmp_path):
    """Fetching is left out, since made-up settings would send it to made-up servers."""
    api = Api(stack, public, Role.ADMIN)
    type(api.user).objects.filter(pk=api.user.pk).update(is_superuser=True)
    event, run = public.events.first(), public.runs.first()
    known = {
        "slug": public.slug,
        "event_id": event.pk,
        "origin_id": event.preferred_origin_id,
        "station_id": public.stations.first().pk,
        "channel_id": public.stations.first().channels.first().pk,
        "pick_id": event.picks.first().pk,
        "model_id": public.default_model_id,
        "run_id": run.pk,
        "job_id": run.job.pk,
        "user_id": new_member(public).pk,
        "token_id": tokens.issue(api.user, "spare", "read", None, None)[0].pk,
    }
    lines = ["[parameters]", *(f'"path.{name}" = {json.dumps(value)}' for name, value in known.items())]
    (tmp_path / "schemathesis.toml").write_text("\n".join(lines))
    public.default_model = None  # so that most jobs are refused, and none is left to work on nonsense
    public.save()
    options = "--checks not_a_server_error,response_schema_conformance --phases fuzzing -n 8 --seed 1 --no-color"
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{api.root}/openapi.json", *options.split()]
    command += [
        "--exclude-operation-id",
        "fetch",
        "--generation-database",
        "none",
        "-H",
        f"Authorization: Bearer {api.secret}",
    ]
    done = subprocess.run(
        command, cwd=tmp_path, capture_output=True, text=True, timeout=600, env=os.environ | {"NO_PROXY": "*"}
    )
    public.jobs.filter(state="queued").update(state="cancelled")
    assert done.returncode == 0, done.stdout[-6000:] + done.stderr[-2000:]
