"""On loopback: 20 analysts pick while 20 API clients read and a tomography runs."""

import os
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import requests

from benchmarks import Figure
from catalog.records import ModelRecord
from catalog.records.contents import Contents
from observatory.stack.session import set_up_django
from tests.support import synthetic
from tests.support.stack import Stack, eventually

_LASTS_S = 75.0
_COLD_S = 20.0  # everyone arrives at once, at a server that has just started
_PICK_EVERY_S = 3.0  # a quick analyst
_READ_EVERY_S = 1.0  # a busy client


def _contents() -> Contents:
    random = np.random.default_rng(0)
    stations = synthetic.network((38.4, 22.0), 15, 26.0)
    times = synthetic.body_times((38.4, 22.0), stations)
    sources = synthetic.scattered((38.4, 22.0), 1500, random, 14.0)
    picks = (synthetic.picks_from(times, source, random) for source in sources)
    events = [synthetic.event_record(f"e{at}", stations, own_picks, 600.0 * at) for at, own_picks in enumerate(picks)]
    return Contents(
        stations=synthetic.station_records(stations),
        events=events,
        models=[ModelRecord(name="a", velocities=synthetic.CRUST)],
    )


def _paced(seed: int, every_s: float) -> Iterator[None]:
    random = np.random.default_rng(seed)
    end = time.monotonic() + _LASTS_S
    while time.monotonic() < end:
        time.sleep(random.uniform(0, 2 * every_s))
        yield


def _analyst(url: str, cookie: str, model: int, seed: int, pick: dict[str, Any]) -> list[tuple[float, float, bool]]:
    """As the picker does: save, then ask for the location."""
    (session := requests.Session()).trust_env = False
    session.cookies.update({"nido_session": cookie, "nido_csrf": "a" * 32})
    session.headers["X-CSRFToken"] = "a" * 32
    done = []
    for _ in _paced(seed, _PICK_EVERY_S):
        began = time.monotonic()
        saved = session.post(
            f"{url}/picks", json={"based_on": pick["id"], "pick": pick | {"time_s": pick["time_s"] + 0.001}}
        )
        elapsed_s, pick = time.monotonic() - began, saved.json().get("pick", pick)
        done.append((began, elapsed_s, saved.ok and session.post(f"{url}/live", json={"model": model}).ok))
    return done


def _reader(api: Any, seed: int, key: int) -> list[bool]:
    paths = ("events?limit=50", f"events/{key}", "stations")
    return [api.get(paths[at % 3]).ok for at, _ in enumerate(_paced(seed, _READ_EVERY_S))]


def measure() -> Iterator[Figure]:
    set_up_django()
    from catalog.models import Role
    from catalog.query.selection import Selection
    from catalog.records import as_dict
    from catalog.store.events import current_picks
    from observatory.jobs.submitting import submit_run
    from observatory.methods.registry import METHODS
    from tests.support.projects import client_of, fill, new_member, new_project, run_job
    from tests.support.services import Api

    with Stack(os.environ["NIDO_HOME"]) as stack, ThreadPoolExecutor(40) as pool:
        fill(project := new_project(), _contents())
        run_job(project)
        method = METHODS["tomography"]
        events = list(project.events.all()[:20])
        cookies = [client_of(new_member(project)).cookies["nido_session"].value for _ in events]
        apis = [Api(stack, project, Role.VIEWER) for _ in events]
        picks = [as_dict(current_picks(e)[0]) for e in events]
        job = submit_run(project, None, method, method.settings(), Selection(), project.default_model, False)
        eventually(lambda: job.refresh_from_db() or job.progress)
        urls = [f"{stack.url}/p/{project.slug}/_/events/{event.pk}" for event in events]
        analysts = [
            pool.submit(_analyst, urls[at], cookies[at], project.default_model_id, at, picks[at]) for at in range(20)
        ]
        readers = [pool.submit(_reader, apis[at], 20 + at, events[at].pk) for at in range(20)]
        saves, reads = ([row for client in group for row in client.result()] for group in (analysts, readers))
        job.refresh_from_db()
    began_s, taken_s, succeeded = np.transpose(saves)
    warm_s = taken_s[began_s > began_s.min() + _COLD_S]
    yield Figure(f"Load: 95% of all {len(saves)} pick saves take under", 1000 * np.percentile(taken_s, 95), "ms", 300)
    yield Figure(f"Load: of those after the first {_COLD_S:g} s", 1000 * np.percentile(warm_s, 95), "ms", 300)
    yield Figure("Load: the median pick save", 1000 * np.median(taken_s), "ms")
    errors = int((succeeded == 0).sum()) + reads.count(False) + (job.state == "failed")
    yield Figure(f"Load: errors, with {len(reads)} reads and a tomography {job.state}", errors, "", 0)
