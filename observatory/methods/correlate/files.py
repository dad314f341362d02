"""The files that `nido correlate` writes."""

from pathlib import Path

from catalog.formats.hypodd.write import one_word, write_correlations
from observatory.methods.base import Inputs, Results
from observatory.methods.common.differences import MIN_COEFFICIENT
from observatory.methods.correlate.run import MeasuredTimes


def write(folder: Path, inputs: Inputs, results: Results[MeasuredTimes]) -> None:
    measured = results.products
    rows = (row for row, _, _ in measured.rows if row.weight >= MIN_COEFFICIENT**2)
    with (folder / "dt.cc").open("w") as out:
        write_correlations(
            out, rows, measured.origin_times_s, {event.id: one_word(event.id) for event in inputs.events}
        )
