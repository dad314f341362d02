"""Geiger location of Calaveras: 308 events, 40 picks each, 21 layers."""

import shutil
import statistics
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks import Figure
from benchmarks.commands import summary, usage
from tests.support.data import DATA

FOLDER = DATA / "calaveras"


def measure() -> Iterator[Figure]:
    files = FOLDER / "location/picks.csv", "--stations", FOLDER / "station.dat", "--model", FOLDER / "model.csv"
    for name, flags in (("default settings", ()), ("flat and plain", ("--earth", "flat", "--weighting", "plain"))):
        run = summary("locate", *files, *flags, repeats=5)
        yield Figure(f"Calaveras, {name}: CPU an event", 1000 * run["cpu_s"] / run["events"], "ms", 1)
    if peer := shutil.which("hyp1.40") or shutil.which("hyp2000"):
        with tempfile.TemporaryDirectory() as work:
            shutil.copytree(FOLDER / "location", work, dirs_exist_ok=True, copy_function=shutil.copyfile)
            Path(work).chmod(0o700)
            commands = Path(work, "commands")
            commands.write_text("@hypoinverse_plain.params\nLOC\nSTO\n")
            times_s = []
            for _ in range(5):
                with commands.open() as typed:
                    times_s.append(usage([peer], stdin=typed, stderr=subprocess.DEVNULL, cwd=work)[0])
        yield Figure("Calaveras, HYPOINVERSE: CPU an event", 1000 * statistics.median(times_s) / 308, "ms")
