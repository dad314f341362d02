"""The files that `nido b-value` writes."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from catalog.formats.tables.write import ORIGIN_COLUMNS, Cell, place_cells, write_rows
from catalog.records import EventRecord, MagnitudeRecord
from catalog.records.times import iso
from locator.statistics import SIZE_CLASSES, radiated_energy_j, size_class_index
from observatory.methods.base import Inputs, Results

FILES = ("frequencies.csv", "b_with_time.csv", "b_with_depth.csv", "events.csv")
_FIT = ("b", "b_error", "fullest_bin")


def write(folder: Path, inputs: Inputs, results: Results[list[MagnitudeRecord | str]]) -> None:
    def table(name: str, header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
        with (folder / name).open("w", encoding="utf-8", newline="") as out:
            write_rows(out, header, rows)

    details = results.details
    table(FILES[0], ("magnitude", "bin_count", "cumulative_count", "b_from_here", "b_error"), details["bins"])
    if not inputs.events:
        return
    timed = ((*map(iso, row[:3]), *row[3:]) for row in details["with_time"])
    table(FILES[1], ("first_time", "median_time", "last_time", *_FIT), timed)
    table(FILES[2], ("least_depth_km", "median_depth_km", "greatest_depth_km", *_FIT), details["with_depth"])
    magnitude_columns = ("magnitude", "magnitude_type", "size_class", "energy_j")
    table(
        FILES[3],
        ("event_id", *ORIGIN_COLUMNS, "status", *magnitude_columns),
        map(_row, inputs.events, results.products),
    )


def _row(event: EventRecord, chosen: MagnitudeRecord | str) -> list[Cell]:
    origin = place_cells(event)
    if isinstance(chosen, str):
        return [event.id, *origin, chosen, None, None, None, None]
    energy_j = float(f"{radiated_energy_j(chosen.value):.4g}")
    return [event.id, *origin, "ok", chosen.value, chosen.type, SIZE_CLASSES[size_class_index(chosen.value)], energy_j]
