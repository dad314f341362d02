"""Travel-time grids, EDT and MAXI on Manabí: 18 stations and 1,540 events in a 3D model."""

import importlib.util
import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import numpy as np

from benchmarks import Figure
from benchmarks.commands import summary, usage
from catalog.formats import read_all
from tests.support.data import DATA

FILES = [DATA / "truth-manabi" / name for name in ("picks.csv", "stations.csv", "model.nc")]


def _grid2time_s() -> float:
    """One of its 18 grids, at 1 km through the same model, times 18."""
    model = read_all(FILES[2:]).models[0].velocities
    speeds = model.sample(0, np.arange(-1.5, 73), np.linspace(-2.1, 0.1, 201), np.linspace(-81.8, -79.6, 201))
    with tempfile.TemporaryDirectory() as work:
        (1 / speeds.T).astype("<f4").tofile(Path(work, "m.P.mod.buf"))
        Path(work, "m.P.mod.hdr").write_text("201 201 75 0 0 -2 1 1 1 SLOW_LEN FLOAT\nTRANSFORM NONE\n")
        control = (
            "CONTROL 0 1\nTRANS NONE\nGTFILES m t P\nGTMODE GRID3D ANGLES_NO\nGTSRCE A XYZ 90 110 0 0\nGT_PLFD 1e-3 0\n"
        )
        Path(work, "control").write_text(control)
        return 18 * usage(["Grid2Time", "control"], cwd=work)[0]


def _eikonalfm_ns() -> float:
    import eikonalfm

    speeds, started = np.broadcast_to(4 + 0.06 * np.arange(83), (86, 86, 83)).copy(), time.process_time()
    eikonalfm.factored_fast_marching(speeds, (43, 43, 2), (1, 1, 1), 2)
    return 1e9 * (time.process_time() - started) / speeds.size


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as cache, mock.patch.dict(os.environ, NIDO_CACHE=cache):
        cold = summary("locate", *FILES, "--method", "geiger")
        yield Figure("Manabí: CPU for all 18 grids", cold["grid_cpu_s"], "s", 8)
        yield Figure("Manabí: CPU a node", 1e9 * cold["grid_cpu_s"] / cold["grid_nodes"], "ns")
        for method, most_ms in (("edt", 10), ("maxi", 50)):
            run = summary("locate", *FILES, "--method", method)
            yield Figure(
                f"Manabí, {method}: CPU an event",
                1000 * (run["cpu_s"] - run["grid_cpu_s"]) / run["events"],
                "ms",
                most_ms,
            )
            yield Figure(f"Manabí, {method}: peak memory", run["peak_mb"], "MB", 2000)
    if shutil.which("Grid2Time"):
        yield Figure("Manabí, Grid2Time: CPU for 18 grids", _grid2time_s(), "s")
    if importlib.util.find_spec("eikonalfm"):
        yield Figure("eikonalfm, factored and second order: CPU a node", _eikonalfm_ns(), "ns")
