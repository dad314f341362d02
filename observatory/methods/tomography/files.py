"""The files that `nido tomography` writes."""

from pathlib import Path

from catalog.formats import netcdf
from observatory.methods.base import Inputs, Results
from observatory.methods.common.inversions import (
    write_terms,
)
from observatory.methods.common.outputs import write_arrivals, write_events


def write(folder: Path, inputs: Inputs, results: Results[None]) -> None:
    assert results.model
    write_events(folder, inputs, results)
    write_arrivals(folder, inputs, results)
    write_terms(folder, results)
    (folder / "model.nc").write_bytes(netcdf.encode(results.model.velocities, results.arrays))  # type: ignore[arg-type]
