"""The tomography of the simulated volcano, and one 1D inversion of central Italy."""

from collections.abc import Iterator

from benchmarks import Figure
from benchmarks.commands import summary
from tests.support.data import find


def measure() -> Iterator[Figure]:
    run = summary("tomography", *(find(f"truth-volcano/{name}.csv") for name in ("picks", "stations", "model")))
    yield Figure("Volcano, tomography: the method's CPU", run["cpu_s"], "s", 131)
    yield Figure("Volcano, tomography: the whole command", run["elapsed_s"], "s")
    files = [find("central-italy-2016") / name for name in ("italy.cnv", "italy.sta", "start.mod")]
    run = summary("invert-1d", *files, "--starts", 1, "--dampings", 30, repeats=3)
    yield Figure("Central Italy, one 1D inversion with its first locations: the method's CPU", run["cpu_s"], "s", 2)
