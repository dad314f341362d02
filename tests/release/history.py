"""The work that a recorded project has been through: imports, every method, and an analyst's edits."""

import tempfile
from datetime import datetime, timedelta

from tests.support.stack import eventually

from .installation import PROJECT, SLUG

_GRID = {"south": -0.6, "north": -0.2, "west": -78.4, "east": -78.0, "top_km": -2, "bottom_km": 18}

# In the order in which they are run. Where the defaults would be slow, the settings are coarse.
_METHODS = {
    "detect": {},
    "pick": {},
    "classify": {},
    "locate": {},
    "correlate": {},
    "relocate": {},
    "wadati": {},
    "invert-1d": {"starts": 2, "dampings": "10, 100"},
    "tomography": {"spacing_km": 8, "vertical_spacing_km": 5},
    "magnitude": {},
    "calibrate": {"fit": "d"},
    "b-value": {"mc": 1.0, "window_events": 10},
    "mechanism": {"trials": 5, "spacing_deg": 10},
    "stress": {"resamples": 50},
    "noise": {"station": "S00,S01"},
}


def work_through(nido, inputs):
    _import(nido, inputs)
    for name, settings in _METHODS.items():
        _run(nido, name, settings=settings, prefer=name in ("locate", "mechanism"))
    events = {event["name"]: event["id"] for event in nido.listed("events")}
    _locate_in_3d(nido, events)
    _fail(nido)
    _review(nido, events["sim-00"])
    _work_as_a_team(nido, events)


def _done(nido, job):
    job = nido.finished(job)
    assert job["state"] == "done", job
    return job


def _run(nido, method, **body):
    return _done(nido, nido.rest("POST", f"methods/{method}", body))


def _upload(nido, files, **parameters):
    return nido.rest("POST", "imports", files=[("files", file) for file in files.items()], params=parameters)


def _change(nido, address, **changes):
    nido.rest("PATCH", address, {"version": nido.rest("GET", address)["version"], **changes})


def _import(nido, inputs):
    """The command is given a relative path, since the names of imported files are stored."""
    nido.nido("import", "waveforms", "--project", SLUG, cwd=inputs)
    _change(nido, PROJECT, simulated=True, description="Simulated data.", public=True, waveforms_public=True)
    names = ("events.csv", "picks.csv", "stations.xml", "model.csv", "reversals.csv")
    preview = _done(nido, _upload(nido, {name: (inputs / name).read_bytes() for name in names}, preview=True))
    _done(nido, nido.rest("POST", f"imports/{preview['id']}"))


def _locate_in_3d(nido, events):
    layered = nido.rest("GET", PROJECT)["default_model_id"]
    grid = nido.rest("POST", f"models/{layered}/grid", _GRID | {"horizontal_km": 4, "vertical_km": 2})
    _run(nido, "locate", model_id=grid["id"], settings={"method": "maxi"}, selection={"event": events["sim-01"]})


def _fail(nido):
    bad_table = b"station,latitude,longitude\nS20,north,-78.2\n"
    assert nido.finished(_upload(nido, {"bad.csv": bad_table}))["state"] == "failed"
    assert nido.finished(nido.rest("POST", "methods/b-value", {"settings": {"mc": 8}}))["state"] == "failed"


def _review(nido, event_id):
    """Changes, withdraws and adds picks; commits an origin; and reads an amplitude, a magnitude and a mechanism."""
    address = f"events/{event_id}"
    changed, withdrawn, replaced = nido.rest("GET", address)["picks"][:3]
    for pick in (withdrawn, replaced):
        nido.rest("DELETE", f"picks/{pick['id']}")
    for method, target, pick in (("PUT", f"picks/{changed['id']}", changed), ("POST", f"{address}/picks", replaced)):
        later = datetime.fromisoformat(pick["time"]) + timedelta(seconds=0.02)
        reading = {name: pick[name] for name in ("network", "station", "phase", "polarity")}
        nido.rest(method, target, reading | {"time": later.isoformat(), "weight_code": 1, "onset": "impulsive"})

    trial = _done(nido, nido.rest("POST", f"{address}/trials", {}))
    nido.rest("POST", f"{address}/commit", {"version": nido.rest("GET", address)["version"], "job_id": trial["id"]})

    measured = nido.listed(f"amplitudes?event={event_id}")[0]
    reading = {name: measured[name] for name in ("network", "station", "channel", "time", "unit", "gain")}
    nido.rest("PUT", f"amplitudes/{measured['id']}", reading | {"value": round(1.1 * measured["value"], 6)})
    nido.rest("POST", f"{address}/amplitudes", reading | {"station": "S07", "value": round(measured["value"] / 2, 6)})
    version = nido.rest("POST", f"{address}/magnitudes", {})["version"]
    nido.rest("POST", f"{address}/mechanisms", {"version": version, "strike_deg": 130, "dip_deg": 75, "rake_deg": 5})
    _change(nido, address, classification="VT", description="Simulated sismo del Río Pita")


def _work_as_a_team(nido, events):
    nido.rest("POST", f"events/{events['sim-00']}/comments", {"text": "The S at S02 is unclear."})
    nido.rest("POST", f"events/{events['sim-02']}/comments", {"text": "Revisar la polaridad en S03."})

    divided = f"events/{events['sim-10']}"
    pick_ids = [pick["id"] for pick in nido.rest("GET", divided)["picks"][-4:]]
    part = nido.rest("POST", f"{divided}/split", {"pick_ids": pick_ids})
    nido.rest("POST", f"{divided}/merge", {"event_ids": [part["id"]]})

    mistake = nido.rest("POST", "bulk", {"event_ids": [events["sim-11"], events["sim-12"]], "status": "rejected"})
    nido.rest("POST", f"journal/{mistake['entry']['id']}/revert")
    _change(nido, f"events/{events['sim-13']}", status="rejected")
    nido.rest(
        "POST", "bulk", {"event_ids": [events[f"sim-{number:02}"] for number in (0, 1, 2, 10)], "published": True}
    )

    nido.rest("POST", "selections", {"name": "Larger", "filters": {"min_magnitude": 1.5}})
    fault = {"type": "LineString", "coordinates": [[-78.25, -0.45], [-78.15, -0.35]]}
    nido.rest("POST", "overlays", {"name": "Simulated fault", "geojson": fault})
    calibration = nido.listed("runs?method=calibrate")[0]
    nido.rest("POST", "scales", {"definition": nido.rest("GET", f"runs/{calibration['id']}")["details"]["scale"]})


def start_other_jobs(nido):
    """The kinds of job that the work above has not needed. They would store addresses, so they follow the backup."""
    _done(nido, nido.rest("POST", "methods/relocate/preview", {}))
    event = nido.listed("events?text=sim-01")[0]
    headers = {"X-CSRFToken": nido.member.cookies["nido_csrf"]}
    nido.rest("POST", f"/p/{SLUG}/_/events/{event['id']}/autopick", {"picks": True}, headers=headers)
    _change(nido, PROJECT, fdsn_server=nido.url)
    _done(nido, nido.rest("POST", "fetches", {"start": "2020-03-01", "end": "2020-03-02", "events": "no"}))
    with tempfile.TemporaryDirectory() as folder:
        nido.rest("PUT", "watch", {"folder": folder})
        eventually(lambda: nido.rest("GET", "watch")["scanned"])
        nido.rest("PUT", "watch", {"folder": ""})
