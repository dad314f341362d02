"""What follows from a mechanism's plane, and the tables that `nido mechanism` writes."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from catalog.formats.tables.write import Cell, write_rows
from catalog.records import MechanismRecord
from observatory.methods.base import Inputs, Results
from observatory.methods.mechanism.motions import Motions
from observatory.methods.mechanism.solutions import COMPOSITE, MechanismSolutions, geometry, plane_of

FILES = ("mechanisms.csv", "alternatives.csv", "family.csv", "motions.csv")

_GEOMETRY = "strike dip rake strike2 dip2 rake2 p_trend p_plunge t_trend t_plunge b_trend b_plunge style"
_FIGURES = (
    "quality uncertainty_deg auxiliary_uncertainty_deg probability misfit station_distribution_ratio gap_deg "
    "polarity_count"
)
_MOTIONS = (
    "event_id station polarity onset was_reversed distance_km azimuth_deg takeoff_deg azimuth_unc_deg "
    "takeoff_unc_deg status"
)


def figures(mechanism: Any) -> dict[str, Any]:
    return {name: getattr(mechanism, name) for name in _FIGURES.split()}


def _cells(mechanism: MechanismRecord | None) -> list[Cell]:
    if not mechanism:
        return [None] * len(f"{_GEOMETRY} {_FIGURES}".split())
    *angles, style = geometry(*plane_of(mechanism)).values()
    return [*(angle for values in angles for angle in values), style, *figures(mechanism).values()]


def write_table(path: Path, header: str, rows: Iterable[Sequence[Cell]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as out:
        write_rows(out, header.split(), rows)


def _motion_rows(event_id: str, motions: Motions) -> Iterable[list[Cell]]:
    for motion in motions.used:
        onset = "impulsive" if motion.impulsive else "emergent"
        angles = (motion.azimuth_deg, motion.takeoff_deg)
        errors = motion.azimuth_error_deg, motion.takeoff_error_deg
        yield [
            event_id,
            motion.station,
            motion.polarity,
            onset,
            motion.reversed,
            motion.distance_km,
            *angles,
            *errors,
            "ok",
        ]
    for station, reason in motions.set_aside:
        yield [event_id, station, *[None] * 8, reason]


def write(folder: Path, inputs: Inputs, results: Results[MechanismSolutions]) -> None:
    found = results.products
    ids = [event.id for event in inputs.events]
    solved = (
        [(COMPOSITE, found.composite, None)]
        if found.composite
        else list(zip(ids, found.solutions, results.outcomes, strict=True))
    )
    header = f"event_id {_GEOMETRY} {_FIGURES}"
    preferred = (
        [name, *_cells(values[0] if values else None), "ok" if values else str(why)] for name, values, why in solved
    )
    others = ([name, *_cells(solution)] for name, values, _ in solved for solution in values[1:])
    family = ([name, *plane] for name, values, _ in solved if values for plane in values[0].family_deg)
    motions = (row for name, values in zip(ids, found.motions, strict=True) for row in _motion_rows(name, values))
    headers = f"{header} status", header, "event_id strike dip rake", _MOTIONS
    tables: list[Iterable[Any]] = [preferred, others, family, motions]
    for name, columns, rows in zip(FILES, headers, tables, strict=True):
        write_table(folder / name, columns, rows)
