"""Lists, filters, the explorer and the dashboards, on 100,000 simulated events with 2 million picks.

NIDO_BENCHMARK_EVENTS sets another number of events.
"""

import os
import time
from collections.abc import Iterator
from contextlib import closing

import numpy as np
from django.db import connection
from playwright.sync_api import Page, sync_playwright

from benchmarks import Figure, big_catalogue
from observatory.stack.session import set_up_django
from tests.support import chromium
from tests.support.stack import Stack

_LISTS = {
    "the catalogue": "",
    "its last page": "?page=1000000",
    "sorted by magnitude": "?sort=-magnitude",
    "one month": "?start=2022-03-01&end=2022-03-31",
    "depth, magnitude, RMS and gap": "?min_depth_km=10&max_depth_km=40&min_magnitude=1.5&max_rms_s=0.2&max_gap_deg=180",
    "class and status": "?classification=LP&status=unreviewed",
    "a polygon": "?polygon=-78.8,-0.8+-77.8,-0.7+-78.2,0.1",
    "text": "?text=00123",
    "the home page": "home/",
    "needs a second look": "second-look/",
}
_DASHBOARDS = {"activity": "activity/", "quality": "quality/", "station residuals": "residuals/"}
_WHOLE = {
    "quality, of every pick": "quality/?latest=0",
    "station residuals, of every pick": "residuals/?latest=0",
    "needs a second look, of every pick": "second-look/?latest=0",
    "a bulletin": "report/",
    "a study report": "report/?kind=study",
}


def _answer_ms(page: Page, url: str, times: int) -> float:
    """The median time until the whole answer has come."""
    taken_s = []
    for _ in range(times):
        began = time.perf_counter()
        reply = page.request.get(url, timeout=600_000, max_redirects=0)
        taken_s.append(time.perf_counter() - began)
        if reply.status != 200:
            raise RuntimeError(f"{url} answered {reply.status}")
    return 1000 * float(np.median(taken_s))


def _ready_ms(page: Page, url: str) -> float:
    page.goto(url, wait_until="commit")
    return float(
        page.wait_for_function("() => document.querySelector('[data-ready]') && performance.now()").json_value()
    )


def measure() -> Iterator[Figure]:
    set_up_django()
    from tests.support.projects import new_project

    count = int(os.environ.get("NIDO_BENCHMARK_EVENTS", 100_000))
    # Under Playwright's event loop Django opens a separate connection, which can be closed only there.
    with Stack(os.environ["NIDO_HOME"]) as stack, sync_playwright() as playwright, closing(connection):
        big_catalogue.fill(project := new_project(), count)
        base = f"{stack.url}/p/{project.slug}/"
        size = f"{count:,} events"
        page = chromium.launch(playwright).new_page(bypass_csp=True, viewport={"width": 1920, "height": 1080})
        page.goto(stack.url)
        page.get_by_label("Username").fill("admin")
        page.get_by_label("Password").fill(stack.password)
        with page.expect_navigation():
            page.keyboard.press("Enter")
        for name, path in _LISTS.items():
            yield Figure(f"{size}: {name}", _answer_ms(page, base + path, 5), "ms", 300)
        opens_ms = [_ready_ms(page, f"{base}explore/") for _ in range(5)]
        yield Figure(f"{size}: the explorer is usable, first opening", opens_ms[0], "ms", 2000)
        yield Figure(f"{size}: the explorer is usable, median", float(np.median(opens_ms)), "ms", 2000)
        page.goto("about:blank")
        for name, path in _DASHBOARDS.items():
            yield Figure(f"{size}: {name}", _answer_ms(page, base + path, 5), "ms")
        for name, path in _WHOLE.items():
            yield Figure(f"{size}: {name}", _answer_ms(page, base + path, 1), "ms")
