"""The files that `nido calibrate` writes."""

from pathlib import Path

from catalog.formats.tables.write import write_rows
from observatory.methods.base import Inputs, Results
from observatory.methods.calibrate.run import CalibratedScale


def write(folder: Path, inputs: Inputs, results: Results[CalibratedScale]) -> None:
    scale, readings, residuals = results.products
    (folder / "scale.json").write_text(scale.model_dump_json(indent=2) + "\n", encoding="utf-8")
    rows = (
        (row.event_id, row.station, row.amplitude, row.distance_km, row.magnitude, round(residual, 4))
        for row, residual in zip(readings, residuals.tolist(), strict=True)
    )
    with (folder / "residuals.csv").open("w", encoding="utf-8", newline="") as out:
        write_rows(out, ["event_id", "station", "amplitude", "distance_km", "magnitude", "residual"], rows)
