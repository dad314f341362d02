"""Relocation of Pisayambo, of Calaveras, and of simulated catalogues of growing size."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks import Figure
from benchmarks.commands import summary
from catalog.formats.tables import write
from catalog.records import ModelRecord
from catalog.records.times import iso
from locator.traveltime import layered_times
from tests.support import synthetic
from tests.support.data import find


def _simulate(folder: Path, count: int) -> None:
    """Clusters of 250 events under 30 stations, with some 20 picks an event, and starts that are 1 km wrong."""
    random = np.random.default_rng(0)
    stations = synthetic.network((0, 0), 30, 60.0)
    times = layered_times(synthetic.CRUST, stations)
    index = np.tile(np.arange(30), 2)
    wave = np.repeat([0, 1], 30)
    centres = random.uniform((-0.4, -0.4, 5), (0.4, 0.4, 14), (count // 250, 3))
    places = centres[np.arange(count) % len(centres)] + random.normal(0, (0.008, 0.008, 0.8), (count, 3))
    with (folder / "stations.csv").open("w") as listed, (folder / "model.csv").open("w") as layers:
        write.write_stations(listed, synthetic.station_records(stations))
        write.write_model(layers, ModelRecord(name="", velocities=synthetic.CRUST))
    with (folder / "events.csv").open("w") as events, (folder / "picks.csv").open("w") as picks:
        events.write("event_id,time,latitude,longitude,depth_km\n")
        picks.write("event_id,station,phase,time,uncertainty_s\n")
        for number, place in enumerate(places):
            origin_s = 1e9 + 100 * number
            rays = times.predict(*place, index, wave)
            start = ",".join(map(str, place + random.normal(0, (0.005, 0.005, 0.7))))
            events.write(f"{number},{iso(origin_s)},{start}\n")
            for row in np.argsort(rays.time_s * random.uniform(0.6, 1.4, 60))[:20]:
                time = iso(origin_s + rays.time_s[row] + random.normal(0, 0.03))
                picks.write(f"{number},{stations[index[row]].code},{'PS'[wave[row]]},{time},0.03\n")


def measure() -> Iterator[Figure]:
    files = (find("truth-pisayambo") / f"{name}.csv" for name in ("events", "picks", "stations", "model"))
    yield Figure("Pisayambo: CPU", summary("relocate", *files, repeats=3)["cpu_s"], "s", 5)
    files = (find("calaveras") / name for name in ("Calaveras.pha", "station.dat", "model.csv", "dt.cc.gz"))
    yield Figure("Calaveras with dt.cc: CPU, with pairing", summary("relocate", *files, repeats=3)["cpu_s"], "s", 3)
    for count in (1_000, 10_000, 100_000):
        with tempfile.TemporaryDirectory() as work:
            _simulate(Path(work), count)
            run = summary("relocate", work)
            largest = count == 100_000
        yield Figure(f"{count:,} simulated events: the method's CPU", run["cpu_s"], "s")
        yield Figure(f"{count:,} simulated events: the whole command", run["elapsed_s"], "s", 600 if largest else None)
        yield Figure(f"{count:,} simulated events: peak memory", run["peak_mb"], "MB", 8000 if largest else None)
