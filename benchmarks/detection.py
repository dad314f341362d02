"""A simulated day of 20 three-component stations at 100 Hz, from miniSEED files to located events."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks import Figure
from benchmarks.commands import summary
from catalog.formats.waveforms.read import encode
from catalog.records.contents import Contents
from observatory.stack.session import set_up_django


def measure() -> Iterator[Figure]:
    set_up_django()
    from tests.support.commands import write_tables
    from tests.support.continuous import MODEL, Recording

    day = Recording(stations=20, events=100, rate_hz=100.0)
    with tempfile.TemporaryDirectory() as work:
        (folder := Path(work, "day")).mkdir()
        for trace in day.all_traces():
            with (folder / f"{trace.station}.{trace.channel}").open("ab") as out:
                out.write(encode(trace))
        _, stations, model = write_tables(Path(work), Contents(stations=day.stations, models=[MODEL]))
        run = summary("detect", folder, "--stations", stations, "--model", model)
    yield Figure("Detection, a day of 20 stations: the whole command", run["elapsed_s"], "s", 60)
    yield Figure("Detection: peak memory", run["peak_mb"], "MB", 1500)
    yield Figure("Detection: events found, of 100", run["events"], "")
