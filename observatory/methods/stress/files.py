"""The files that `nido stress` writes."""

from pathlib import Path
from typing import Any

from observatory.methods.base import Inputs, Results
from observatory.methods.mechanism.files import write_table

FILES = ("faults.csv", "bootstrap.csv", "leave_one_out.csv")
_STRESS = "sigma1_trend sigma1_plunge sigma2_trend sigma2_plunge sigma3_trend sigma3_plunge shape_ratio"


def write(folder: Path, inputs: Inputs, results: Results[list[list[Any]]]) -> None:
    headers = "event_id strike dip rake instability misfit_deg status", _STRESS
    tables = results.products, results.details["resampled"], results.details["without_each"]
    for name, header, rows in zip(
        FILES, (*headers, f"event_id {_STRESS} sigma1_turn_deg sigma3_turn_deg"), tables, strict=True
    ):
        write_table(folder / name, header, rows)
