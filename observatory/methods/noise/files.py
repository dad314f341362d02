"""The files that `nido noise` writes."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from catalog.formats.tables.write import write_rows
from observatory.methods.base import Inputs, Results
from observatory.methods.noise.flags import BANDS, peterson_db
from observatory.methods.noise.run import PERCENTILES
from observatory.methods.noise.spectra import PERIODS_S


def _percentile_rows(results: Results[list[dict[str, Any]]]) -> Iterator[list[Any]]:
    models_db = dict(zip(PERIODS_S.tolist(), peterson_db().T.round(1).tolist(), strict=True))
    for row in results.products:
        if row["windows"]:
            periods_s, levels_db = (results.arrays[f"{row['index']}.{name}"] for name in ("period_s", "percentiles_db"))
            for period_s, own_db in zip(periods_s.tolist(), levels_db.T.tolist(), strict=True):
                models = [
                    model_db if row["compared"] and math.isfinite(model_db) else None
                    for model_db in models_db[period_s]
                ]
                yield [row["stream"], row["unit"], float(f"{period_s:.5g}"), *own_db, *models]


def write(folder: Path, inputs: Inputs, results: Results[list[dict[str, Any]]]) -> None:
    names = ("stream", "station", "flag", "verdict", "reason", "note", "unit", "window_s", "windows", "left_out")
    bands = (f"median_{band.low_hz:g}_{band.high_hz:g}_hz_db" for band in BANDS)
    with (folder / "channels.csv").open("w", encoding="utf-8", newline="") as out:
        write_rows(out, [*names, *bands], ([*map(row.get, names), *row["levels_db"]] for row in results.products))
    header = [
        "stream",
        "unit",
        "period_s",
        *(f"p{percentile}_db" for percentile in PERCENTILES),
        "low_model_db",
        "high_model_db",
    ]
    with (folder / "percentiles.csv").open("w", encoding="utf-8", newline="") as out:
        write_rows(out, header, _percentile_rows(results))
