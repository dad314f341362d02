"""A tomography of 10,000 simulated events."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks import Figure
from benchmarks.commands import summary
from catalog.records import ModelRecord
from catalog.records.contents import Contents
from tests.support import synthetic
from tests.support.commands import write_tables


def _large() -> Contents:
    """10,000 events of 20 picks under 60 stations, recorded through a slow body."""
    random = np.random.default_rng(0)
    stations = synthetic.network((0, 0), 60, 45.0)
    places = random.uniform((-0.36, -0.36, 1), (0.36, 0.36, 22), (10_000, 3))
    times = synthetic.body_times((0, 0), stations, reach_km=60.0)
    events = []
    for number, place in enumerate(places):
        picks = synthetic.picks_from(times, place, random)
        nearest = np.sort(np.argsort(picks.time_s - picks.time_s.min() + random.uniform(0, 4, len(picks.time_s)))[:20])
        events.append(synthetic.event_record(str(number), stations, synthetic.some(picks, nearest), 100.0 * number))
    return Contents(
        stations=synthetic.station_records(stations),
        events=events,
        models=[ModelRecord(name="", velocities=synthetic.GRADIENT)],
    )


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as work:
        write_tables(Path(work), _large())
        run = summary("tomography", work, "--spacing-km", 1.6)
    nodes = int(np.prod(list(run["nodes"].values())))
    name = f"{run['located']:,} events, {run['picks']:,} picks, {nodes:,} nodes"
    yield Figure(f"{name}: the whole command", run["elapsed_s"], "s", 900)
    yield Figure(f"{name}: peak memory", run["peak_mb"], "MB", 8000)
