"""QuakeML into the database, at two sizes."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from benchmarks import Figure
from benchmarks.commands import NIDO, usage
from catalog.formats.quakeml import write as quakeml
from catalog.records import ArrivalRecord, EventRecord, MagnitudeRecord, OriginRecord
from observatory.stack.session import database_session
from tests.support.synthetic import ORIGIN_S, catalogue


def _events(count: int) -> Iterator[EventRecord]:
    """Simulated, each with 20 picks, an origin with their arrivals, and a magnitude."""
    [first] = catalogue(1)[0].events
    arrivals = tuple(ArrivalRecord(pick.id, 0.0123, 1.0, 12.345, 123.4, 101.2) for pick in first.picks)
    for number in range(count):
        origin = OriginRecord(
            time_s=ORIGIN_S + 100 * number, latitude=38.4, longitude=22, depth_km=7, arrivals=arrivals
        )
        picks = tuple(replace(pick, time_s=pick.time_s + 100 * number, channel="HHZ") for pick in first.picks)
        yield EventRecord(id=str(number), picks=picks, origins=(origin,), magnitudes=(MagnitudeRecord(value=2.0),))


def write_quakeml(folder: Path, count: int) -> Path:
    path = folder / f"{count}.xml"
    with path.open("w") as out:
        quakeml.write(out, _events(count))
    return path


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as work, database_session():
        for count, max_s in ((1, None), (1_000, 5), (10_000, 50)):
            used = usage([*NIDO, "import", write_quakeml(Path(work), count), "--project", f"import-{count}"])
            name = f"QuakeML of {count:,} events into the database"
            yield Figure(f"{name}: the whole command", used.elapsed_s, "s", max_s)
            yield Figure(f"{name}: peak memory", used.peak_mb, "MB")
