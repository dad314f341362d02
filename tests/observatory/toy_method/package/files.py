from pathlib import Path

from observatory.methods.count_picks.run import Counts

from catalog.formats.tables.write import write_rows
from observatory.methods.base import Inputs, Results


def write(folder: Path, inputs: Inputs, results: Results[Counts]) -> None:
    with (folder / "counts.csv").open("w", encoding="utf-8", newline="") as out:
        write_rows(out, ["event_id", "picks"], results.products.items())
