"""A project with something of everything, and callers of its services."""

import numpy as np
import requests

from catalog.edits import journal
from catalog.models import Role
from catalog.records import EventRecord, MagnitudeRecord, OriginRecord, StationRecord, TraceRecord
from catalog.records.contents import Contents
from catalog.waveforms import archive
from observatory.access import tokens
from observatory.demo import chacana
from tests.support.projects import fill, new_member, new_project, run_job
from tests.support.synthetic import ORIGIN_S, catalogue

SAMPLES = np.random.default_rng(0).integers(-9000, 9000, 20 * 4000, dtype=np.int32)  # 4,000 s, so two segments


def open_project():
    """Public. Of its located events e0 to e2, e2 is not published; `west` and `east` straddle the date line."""
    project = new_project()
    contents = catalogue()[0]
    first = contents.stations[0]
    described = {name: getattr(first, name) for name in ("code", "latitude", "longitude", "elevation_m")}
    contents.stations[0] = StationRecord(network="NN", **described, channels=chacana.stations()[0].channels)
    stream = {"network": "NN", "station": "S00", "location": "", "sample_rate_hz": 20.0}
    traces = [
        TraceRecord(**stream, channel="EHZ", start_s=ORIGIN_S - 100, samples=SAMPLES),
        TraceRecord(**stream, channel="EHN", start_s=ORIGIN_S - 100, samples=SAMPLES[:2100]),
        TraceRecord(**stream, channel="EHN", start_s=ORIGIN_S + 10, samples=SAMPLES[:2000].astype(np.float32) / 7),
    ]
    fill(project, contents, archive.write_traces(traces))
    run_job(project)
    far = [
        EventRecord(
            id=name,
            origins=(OriginRecord(time_s=ORIGIN_S - 86400 * size, latitude=-17, longitude=longitude, depth_km=500),),
            magnitudes=(MagnitudeRecord(value=size, type="Mw"), MagnitudeRecord(value=size - 1, type="mb")),
            type=kind,
            description="<Fiji> | & more",
        )
        for name, longitude, size, kind in (("west/1 é", 179.5, 5.0, "earthquake"), ("east", -179.5, 6.0, "explosion"))
    ]
    fill(project, Contents(events=far))
    for event in project.events.exclude(name="e2"):
        journal.update(project, None, event, None, {"published": True})
    journal.update(project, None, project, None, {"public": True})
    return project


class Api(requests.Session):
    """Calls addresses under one project, or with a leading slash under /api/v1."""

    def __init__(self, stack, project, role=None, scope="admin", user=None):
        super().__init__()
        self.trust_env = False
        self.root = f"{stack.url}/api/v1"
        self.slug = project.slug
        self.user = user or (role and new_member(project, Role(role)))
        if self.user:
            self.token, self.secret = tokens.issue(self.user, "test", scope, None, None)
            self.headers["Authorization"] = f"Bearer {self.secret}"

    def request(self, method, url, **options):
        path = url if url.startswith("/") else f"/projects/{self.slug}/{url}".rstrip("/")
        return super().request(method, self.root + path, timeout=120, **options)

    def finished(self, reply):
        assert reply.status_code == 202, reply.text
        while (job := self.get(f"jobs/{reply.json()['id']}?wait_s=5").json())["state"] in ("queued", "running"):
            pass
        return job
