"""The files that `nido wadati` writes."""

from pathlib import Path
from typing import Any

from catalog.formats.tables.write import write_rows
from catalog.records.times import iso
from locator.statistics import VpVsFit
from observatory.methods.base import Inputs, Results
from observatory.methods.wadati.run import Pair


def write(folder: Path, inputs: Inputs, results: Results[tuple[list[Pair], VpVsFit]]) -> None:
    pairs, fit = results.products

    def row(pair: Pair, origin_s: float, residual_s: float, outlier: bool) -> list[Any]:
        times_s = (round(time_s, 4) for time_s in (pair.p.time_s - origin_s, pair.s.time_s - pair.p.time_s, residual_s))
        return [
            inputs.events[pair.event].id,
            pair.p.station,
            iso(pair.p.time_s),
            *times_s,
            "outlier" if outlier else "ok",
        ]

    rows = map(row, pairs, fit.origin_time_s, fit.residual_s, fit.outlier)
    with (folder / "pairs.csv").open("w", encoding="utf-8", newline="") as out:
        write_rows(out, ["event_id", "station", "p_time", "p_travel_s", "s_minus_p_s", "residual_s", "status"], rows)
