"""First-motion mechanisms of 24 Northridge aftershocks, with 43 polarities each, and stress from 298 near Anza."""

from collections.abc import Iterator

from benchmarks import Figure
from benchmarks.commands import summary
from tests.support.data import find


def measure() -> Iterator[Figure]:
    run = summary("mechanism", find("northridge-hash/polarities.csv"), repeats=5)
    yield Figure("Northridge, mechanisms: CPU an event", 1000 * run["cpu_s"] / run["events"], "ms", 80)
    run = summary("stress", find("stress-inversion/socal_anza_mechanisms.csv"))
    yield Figure("Anza, iterative stress with 500 resamples: CPU", run["cpu_s"], "s")
