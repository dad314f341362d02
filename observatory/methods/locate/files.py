"""The files that `nido locate` writes."""

from pathlib import Path

from observatory.methods.base import Inputs, Results
from observatory.methods.common.outputs import write_arrivals, write_events


def write(folder: Path, inputs: Inputs, results: Results[None]) -> None:
    write_events(folder, inputs, results)
    write_arrivals(folder, inputs, results)
