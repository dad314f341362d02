from collections import Counter

import numpy as np
import pytest

from catalog.models import Arrival, Project
from observatory.demo import chacana, load_demo
from observatory.jobs import queue
from tests.support.synthetic import miss_km

pytestmark = pytest.mark.demo


def run_by(method):
    jobs = Project.objects.get(slug="chacana", simulated=True).jobs
    return queue.wait(jobs.get(kind="locate", parameters__settings__method=method), 300).run


def test_the_simulated_events_are_located_where_they_were_made(stack):
    run = run_by("edt")
    truth = {source.name: (source.latitude, source.longitude, source.depth_km) for source in chacana.sources()}
    misses_km = [miss_km(origin, truth[origin.event.name]) for origin in run.origins.select_related("event")]
    assert (len(misses_km), len(run.left_out)) == (228, 12)
    assert np.median(misses_km) < 0.4


def test_maxi_shows_the_basin_under_ch4(stack):
    arrivals = Arrival.objects.filter(origin__run=run_by("maxi"), note="OUT", pick__phase="P")
    assert Counter(arrivals.values_list("pick__station", flat=True)).most_common(1)[0][0] == "CH4"


def test_the_real_demo_has_its_stations_near_munich_and_loads_once(stack):
    said = []
    load_demo(said.append)
    stations = Project.objects.get(slug="unterhaching", simulated=False).stations.all()
    assert (said, [str(station) for station in stations]) == ([], ["BW.UH1", "BW.UH2", "BW.UH3", "BW.UH4"])
    assert all(abs(station.latitude - 48.05) < 0.05 and abs(station.longitude - 11.6) < 0.1 for station in stations)
