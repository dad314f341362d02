"""Geiger location of Calaveras: 308 events, 40 picks each, 21 layers."""

from collections.abc import Iterator

from benchmarks import Figure
from benchmarks.commands import summary
from tests.support.data import find


def measure() -> Iterator[Figure]:
    folder = find("calaveras")
    files = folder / "location/picks.csv", "--stations", folder / "station.dat", "--model", folder / "model.csv"
    for name, flags in (("default settings", ()), ("flat and plain", ("--earth", "flat", "--weighting", "plain"))):
        run = summary("locate", *files, *flags, repeats=5)
        yield Figure(f"Calaveras, {name}: the method's CPU an event", 1000 * run["cpu_s"] / run["events"], "ms", 1)
