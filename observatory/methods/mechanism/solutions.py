"""The solutions of a search, and what follows from a mechanism's plane."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from catalog.records import MechanismRecord
from locator.mechanisms import auxiliary_plane, faulting_style, principal_axes
from locator.messages import Message
from observatory.methods.mechanism.motions import Motions

COMPOSITE = Message("composite")


@dataclass(frozen=True)
class MechanismSolutions:
    """For each input event, its first motions and its solutions, the preferred first. Or else those of all together."""

    motions: Sequence[Motions]
    solutions: Sequence[Sequence[MechanismRecord]]
    composite: Sequence[MechanismRecord] = ()


def geometry(strike_deg: float, dip_deg: float, rake_deg: float) -> dict[str, Any]:
    plane = strike_deg, dip_deg, rake_deg
    axes = dict(zip("ptb", principal_axes(*plane), strict=True))
    angles = {"plane": plane, "auxiliary": auxiliary_plane(*plane), **axes}
    return {name: [round(angle, 1) + 0.0 for angle in values] for name, values in angles.items()} | {
        "style": faulting_style(*plane)
    }


def plane_of(mechanism: Any) -> tuple[float, float, float]:
    """Of a record or a row."""
    return mechanism.strike_deg, mechanism.dip_deg, mechanism.rake_deg
