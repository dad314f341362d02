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
    return [*(each for own in angles for each in own), style, *figures(mechanism).values()]


def write_table(path: Path, header: str, rows: Iterable[Sequence[Cell]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as out:
        write_rows(out, header.split(), rows)


def _motion_rows(event_id: str, motions: Motions) -> Iterable[list[Cell]]:
    for each in motions.used:
        onset, angles = "impulsive" if each.impulsive else "emergent", (each.azimuth_deg, each.takeoff_deg)
        errors = each.azimuth_error_deg, each.takeoff_error_deg
        yield [event_id, each.station, each.polarity, onset, each.reversed, each.distance_km, *angles, *errors, "ok"]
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
    preferred = ([name, *_cells(own[0] if own else None), "ok" if own else str(why)] for name, own, why in solved)
    others = ([name, *_cells(each)] for name, own, _ in solved for each in own[1:])
    family = ([name, *plane] for name, own, _ in solved if own for plane in own[0].family_deg)
    motions = (row for name, own in zip(ids, found.motions, strict=True) for row in _motion_rows(name, own))
    headers = f"{header} status", header, "event_id strike dip rake", _MOTIONS
    tables: list[Iterable[Any]] = [preferred, others, family, motions]
    for name, columns, rows in zip(FILES, headers, tables, strict=True):
        write_table(folder / name, columns, rows)
