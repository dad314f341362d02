"""Nido's whole commands against other programs' whole commands, on the same data and in the same run.

Both sides are timed by the clock, from the start of the process to its exit. A peer is run only if it is on the PATH.
"""

import gzip
import shutil
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from benchmarks import Figure
from benchmarks.commands import NIDO, summary, usage
from benchmarks.importing import write_quakeml
from observatory.stack.session import database_session
from tests.support.data import find

CALAVERAS_EVENTS = 308
ITALY_EVENTS = 392


class Peer(NamedTuple):
    name: str
    is_installed: bool
    run: Callable[[], float]  # returns the elapsed seconds


def compare(task: str, ours: Callable[[], float], peer: Peer, max_ratio: float, repeats: int = 1) -> Iterator[Figure]:
    """Runs the two in turn, so that a change in the machine's speed affects both, and compares their median times."""
    ours_s = []
    theirs_s = []
    for _ in range(repeats):
        ours_s.append(ours())
        if peer.is_installed:
            theirs_s.append(peer.run())
    note = "" if peer.is_installed else f"not compared with {peer.name}: not on the PATH"
    yield Figure(f"{task}: Nido", statistics.median(ours_s), "s", peer=note)
    if peer.is_installed:
        yield Figure(f"{task}: {peer.name}", statistics.median(theirs_s), "s")
        ratio = statistics.median(ours_s) / statistics.median(theirs_s)
        yield Figure(f"{task}: ratio", ratio, "", max_ratio, peer="Nido is slower" if ratio > 1 else "Nido is faster")


@contextmanager
def _copies(folder: Path, *names: str) -> Iterator[Path]:
    """A temporary folder with copies of these files, since the peers write beside their input."""
    with tempfile.TemporaryDirectory() as work:
        for name in names:
            shutil.copyfile(folder / name, Path(work, name))
        yield Path(work)


def _check_output(path: Path, events: int) -> None:
    """These programs exit with status 0 even after an error, and a run that gave up early must not count as quick."""
    if not path.exists() or len(path.read_text().splitlines()) < events:
        raise RuntimeError(f"the peer did not write {events} events to {path.name}")


def _location(copies: int, max_ratio: float, repeats: int) -> Iterator[Figure]:
    """Both solve the same problem: plain least squares in a flat Earth."""
    calaveras = find("calaveras")
    program = shutil.which("hyp1.40") or shutil.which("hyp2000")
    events = copies * CALAVERAS_EVENTS
    with _copies(calaveras / "location", "hypoinverse_plain.params", "stations.sta", "model.crh") as work:
        heading, *picks = (calaveras / "location/picks.csv").read_text().splitlines(keepends=True)
        renamed = (f"{copy}-{pick}" for copy in range(copies) for pick in picks)  # the first column is the event's id
        (work / "picks.csv").write_text(heading + "".join(renamed))
        (work / "picks.arc").write_text(copies * (calaveras / "location/picks.arc").read_text())
        (work / "commands").write_text("@hypoinverse_plain.params\nLOC\nSTO\n")

        def nido() -> float:
            files = work / "picks.csv", "--stations", calaveras / "station.dat", "--model", calaveras / "model.csv"
            return summary("locate", *files, "--earth", "flat", "--weighting", "plain")["elapsed_s"]

        def hypoinverse() -> float:
            (work / "plain.sum").unlink(missing_ok=True)
            with (work / "commands").open() as commands:
                elapsed_s = usage([program], stdin=commands, cwd=work).elapsed_s
            _check_output(work / "plain.sum", events)
            return elapsed_s

        peer = Peer("HYPOINVERSE", bool(program), hypoinverse)
        yield from compare(f"Locating {events:,} Calaveras events", nido, peer, max_ratio, repeats)


def _relocation() -> Iterator[Figure]:
    calaveras = find("calaveras")
    commands = ("ph2dt", "ph2dt.inp"), ("hypoDD", "hypodd_ctcc.inp")

    def nido() -> float:
        files = (calaveras / name for name in ("Calaveras.pha", "station.dat", "model.csv", "dt.cc.gz"))
        return summary("relocate", *files)["elapsed_s"]

    def hypodd() -> float:
        with _copies(calaveras, "ph2dt.inp", "hypodd_ctcc.inp", "station.dat", "Calaveras.pha") as work:
            (work / "dt.cc").write_bytes(gzip.decompress((calaveras / "dt.cc.gz").read_bytes()))
            elapsed_s = sum(usage(command, cwd=work).elapsed_s for command in commands)
            _check_output(work / "hypoDD.reloc", CALAVERAS_EVENTS)
        return elapsed_s

    peer = Peer("ph2dt and hypoDD", all(shutil.which(program) for program, _ in commands), hypodd)
    yield from compare("Relocating Calaveras with dt.cc", nido, peer, max_ratio=0.2, repeats=3)


def _minimum_model() -> Iterator[Figure]:
    """Each as it runs by default: Nido inverts from 35 starts and dampings, and VELEST from one."""
    italy = find("central-italy-2016")
    names = "italy.cnv", "italy.sta", "start.mod"

    def nido() -> float:
        return summary("invert-1d", *(italy / name for name in names))["elapsed_s"]

    def velest() -> float:
        with _copies(italy, *names, "velest.cmn") as work:
            elapsed_s = usage(["velest"], cwd=work).elapsed_s
            _check_output(work / "final.CNV", ITALY_EVENTS)
        return elapsed_s

    peer = Peer("VELEST", bool(shutil.which("velest")), velest)
    yield from compare("The minimum 1D model of central Italy", nido, peer, max_ratio=0.7)


def _quakeml() -> Iterator[Figure]:
    """Nido stores the events in a database that is already running. ObsPy only reads them."""
    with tempfile.TemporaryDirectory() as work, database_session():
        path = write_quakeml(Path(work), 1_000)

        def nido() -> float:
            return usage([*NIDO, "import", path, "--project", "compared"]).elapsed_s

        def obspy() -> float:
            script = "import sys, obspy; obspy.read_events(sys.argv[1], 'QUAKEML')"
            return usage([sys.executable, "-c", script, path]).elapsed_s

        yield from compare("QuakeML of 1,000 events", nido, Peer("ObsPy", True, obspy), max_ratio=0.1)


def measure() -> Iterator[Figure]:
    yield from _location(copies=1, max_ratio=2, repeats=5)
    yield from _location(copies=30, max_ratio=0.33, repeats=1)
    yield from _relocation()
    yield from _minimum_model()
    yield from _quakeml()
