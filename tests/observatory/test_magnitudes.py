import pytest

from catalog.edits import runs
from catalog.edits.events import pin_origin
from catalog.edits.magnitudes import pin_magnitude
from catalog.edits.scales import save_scale
from catalog.magnitudes.presets import PRESETS
from catalog.models import Role
from catalog.waveforms import archive
from tests.support.magnitudes import large_sources, simulated
from tests.support.projects import fill, run_job
from tests.support.services import Api


@pytest.fixture
def truth(project):
    sources = large_sources(2)
    contents, traces = simulated(sources)
    fill(project, contents, archive.write_traces(traces))
    return [each.magnitude for each in sources]


def preferred(project):
    return [event.preferred_magnitude for event in project.events.order_by("time")]


def values(project):
    return [each.value for each in preferred(project)]


def test_a_magnitude_follows_the_origin_until_it_is_pinned_and_its_run_can_be_undone(project, analyst, truth):
    sized = run_job(project, "magnitude")
    first, one = values(project), project.events.earliest("time")
    assert (first, sized.result["preferred"]) == (pytest.approx(truth, abs=0.1), 2)

    deep = run_job(project, fixed_depth_km=30).run
    assert all(now > was + 0.2 for now, was in zip(values(project), first, strict=True))
    assert {(each.origin.run, each.run) for each in preferred(project)} == {(deep, sized.run)}
    assert ["CH8", "EHN", "", None, None, 0.0, "no response"] in preferred(project)[0].stations
    runs.undo(deep, analyst)
    assert values(project) == first

    pin_magnitude(one, analyst, one.version, preferred(project)[0])
    runs.make_preferred(deep, analyst)
    assert (values(project)[0], values(project)[1] > first[1]) == (first[0], True)
    pin_magnitude(one, analyst, one.version, None)
    assert preferred(project)[0].origin.run == deep
    pin_origin(one, analyst, one.version, one.origins.earliest("id"))
    assert values(project)[0] == first[0]
    runs.undo(deep, analyst)

    save_scale(project, analyst, PRESETS["ML"].model_copy(update={"d": -1.09}))
    raised = run_job(project, "magnitude")
    assert (values(project), raised.run.summary["amplitudes_measured"]) == (
        pytest.approx([each + 1 for each in first]),
        0,
    )
    assert runs.undo(raised.run, analyst) == 2
    assert values(project) == first
    assert runs.undo(sized.run, analyst) == 2
    assert [each.type for each in preferred(project)] == ["Mw", "Mw"]
    assert (runs.make_preferred(sized.run, analyst), values(project)) == (2, first)
    assert run_job(project, "magnitude", scale="Md").result == {"magnitudes": 2, "preferred": 0}
    assert "There is no scale named scale.json" in run_job(project, "magnitude", own_scale="scale.json").error


def test_an_analyst_reads_stores_pins_and_calibrates_through_the_api(stack, project, truth):
    api, event = Api(stack, project, Role.ANALYST, "write"), project.events.earliest("time")
    assert "no amplitudes" in api.post(f"events/{event.pk}/magnitudes", json={}).text
    reading = {
        "station": "CH0",
        "channel": "EHN",
        "time": event.time.isoformat(),
        "value": 1,
        "unit": "mm",
        "gain": 2080,
    }
    assert api.post(f"events/{event.pk}/amplitudes", json=reading | {"unit": "s"}).status_code == 422
    old = api.post(f"events/{event.pk}/amplitudes", json=reading).json()
    assert api.post(f"events/{event.pk}/amplitudes", json=reading).status_code == 409
    new = api.put(f"amplitudes/{old['id']}", json=reading | {"value": 2}).json()
    assert (new["supersedes_id"], api.delete(f"amplitudes/{old['id']}").status_code) == (old["id"], 409)
    own = api.post(f"events/{event.pk}/magnitudes", json={}).json()["magnitude"]
    assert (own["type"], own["station_count"]) == ("ML", 1)

    job = api.finished(api.post("methods/magnitude", json={"settings": {"measure": "again"}}))
    assert api.get(f"runs/{job['run_id']}").json()["summary"]["left_out"] == 1
    [kept] = api.get(f"magnitudes?event={event.pk}&preferred=true").json()["items"]
    assert (kept["id"], kept["manual"], kept["stations"][0]["amplitude_id"]) == (own["id"], True, new["id"])
    assert [each["id"] for each in api.get(f"amplitudes?event={event.pk}").json()["items"]] == [new["id"]]

    imported = event.magnitudes.get(type="Mw").pk
    pin = {"version": event.version, "magnitude_id": imported}
    assert api.put(f"events/{event.pk}/pinned-magnitude", json=pin).json()["magnitude"]["id"] == imported
    assert api.put(f"events/{event.pk}/pinned-magnitude", json=pin | {"magnitude_id": None}).status_code == 409

    job = api.finished(api.post("methods/calibrate", json={"settings": {"scale": "MLv", "fit": "d"}}))
    run = project.runs.get(pk=job["run_id"])
    assert run.summary["d"] > -2.09  # the vertical reads lower
    assert "Fewer than 10 events have a reference magnitude." in run.summary["warnings"]
    saved = api.post("scales", json={"definition": run.details["scale"]}).json()["definition"]
    assert api.put("default-scale", json={"name": saved["name"]}).json() == saved
    assert api.post("scales", json={"definition": saved | {"d": 0}}).status_code == 201
    assert api.post("scales", json={"definition": saved | {"d": 1}}).status_code == 409
    assert api.get("default-scale").json() == saved | {"d": 0, "version": 2}

    project.public = True
    project.save()
    public = Api(stack, project)
    assert [public.get(name).json()["items"] for name in ("amplitudes", "magnitudes")] == [[], []]
