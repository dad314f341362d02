"""Travel-time grids, EDT and MAXI on Manabí: 18 stations and 1,540 events in a 3D model."""

import os
import tempfile
from collections.abc import Iterator
from unittest import mock

from benchmarks import Figure
from benchmarks.commands import summary
from tests.support.data import find


def measure() -> Iterator[Figure]:
    files = [find("truth-manabi") / name for name in ("picks.csv", "stations.csv", "model.nc")]
    with tempfile.TemporaryDirectory() as cache, mock.patch.dict(os.environ, NIDO_CACHE=cache):
        cold = summary("locate", *files, "--method", "geiger")
        yield Figure("Manabí: CPU for all 18 grids", cold["grid_cpu_s"], "s", 8)
        yield Figure("Manabí: CPU a node", 1e9 * cold["grid_cpu_s"] / cold["grid_nodes"], "ns")
        for method, most_ms in (("edt", 10), ("maxi", 50)):
            run = summary("locate", *files, "--method", method)
            yield Figure(
                f"Manabí, {method}: CPU an event",
                1000 * (run["cpu_s"] - run["grid_cpu_s"]) / run["events"],
                "ms",
                most_ms,
            )
            yield Figure(f"Manabí, {method}: peak memory", run["peak_mb"], "MB", 2000)
