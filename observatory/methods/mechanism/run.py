"""Focal mechanisms from first motions, of each event or of a selection together."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from catalog.errors import InputError
from catalog.records import FirstMotion, MechanismRecord
from locator.mechanisms import Fit, faulting_style, find_mechanisms, p_radiation, polarity_fit
from observatory.methods.base import NO_MODEL, Inputs, Progress, Results
from observatory.methods.locate.run import warm as warm_location
from observatory.methods.locate.settings import LocateSettings
from observatory.methods.mechanism.files import figures
from observatory.methods.mechanism.motions import (
    Motions,
    PolarityReversals,
    first_motions,
    polarities_of,
    polarity_picks,
)
from observatory.methods.mechanism.rays import RayContext, TracedRays, trace_all
from observatory.methods.mechanism.settings import MechanismSettings
from observatory.methods.mechanism.solutions import COMPOSITE, MechanismSolutions, geometry, plane_of

SEARCH = "first motions"
_MOST_KEPT, _MAX_DRAWN, _MAX_LISTED = 200, 3000, 500


def fitted(mechanism: MechanismRecord, motions: Sequence[FirstMotion], fit: Fit | None = None) -> MechanismRecord:
    """The mechanism with these first motions, and how well it suits them."""
    if not motions:
        return mechanism
    fit = fit or polarity_fit(plane_of(mechanism), polarities_of(motions))
    return replace(
        mechanism,
        misfit=round(fit.misfit, 3),
        station_distribution_ratio=round(fit.station_distribution_ratio, 3),
        gap_deg=round(fit.gap_deg, 1),
        polarity_count=len(motions),
        motions=tuple(motions),
    )


def solve(motions: Sequence[FirstMotion], settings: MechanismSettings) -> list[MechanismRecord]:
    own = {name: getattr(settings, name) for name in ("spacing_deg", "trials", "wrong_share", "least_wrong")}
    found, records = find_mechanisms(polarities_of(motions), **own), []
    for each in found.solutions:
        record = MechanismRecord(
            strike_deg=round(each.plane.strike_deg, 1) % 360,
            dip_deg=round(each.plane.dip_deg, 1),
            rake_deg=round(each.plane.rake_deg, 1),
            method=COMPOSITE if settings.kind == "composite" else SEARCH,
            quality=each.quality,
            uncertainty_deg=round(each.uncertainty_deg, 1),
            auxiliary_uncertainty_deg=round(each.auxiliary_uncertainty_deg, 1),
            probability=round(each.probability, 3),
            family_deg=tuple(map(tuple, found.family_deg[:_MOST_KEPT].round(1).tolist())),
        )
        records.append(fitted(record, motions, each.fit))
    return records


def _shortfall(motions: Motions, traced: TracedRays, least: int) -> str:
    """Why an event is left out, if it is."""
    if len(motions.used) >= least:
        return ""
    reasons = Counter(reason for _, reason in motions.set_aside)
    lack = f"fewer than {least} polarities" if motions.used else "no polarities"
    return traced.problem or "; ".join([lack, *(f"{count} set aside ({why})" for why, count in reasons.items())])


def run(inputs: Inputs[RayContext], settings: MechanismSettings, progress: Progress) -> Results[MechanismSolutions]:
    if not any(event.motions or polarity_picks(event) for event in inputs.events):
        raise InputError("there are no polarities here: give P picks that have them, or a table of them with angles")
    kept: RayContext = inputs.project_data or RayContext(inputs.contents.reversals)
    traced, grids = trace_all(inputs, kept, settings, progress)
    reversals = PolarityReversals(
        inputs.stations if settings.imported_polarities == "trace" else (), kept.reversals, kept.upright
    )
    motions = [
        first_motions(event, each.rays, reversals, settings.errors_deg, settings.max_distance_km)
        for event, each in zip(inputs.events, traced, strict=True)
    ]
    used, together = [motion for each in motions for motion in each.used], settings.kind == "composite"
    if not used and (inputs.model is NO_MODEL or not inputs.stations) and any(each.problem for each in traced):
        raise InputError("these picks have no take-off angles, so stations and a velocity model are needed")
    reasons = [
        _shortfall(*pair, 1 if together else settings.min_polarities) for pair in zip(motions, traced, strict=True)
    ]
    progress(0.3, f"Searching with {len(used):,} polarities of {reasons.count(''):,} events")
    found, summary, details = (_composite if together else _singles)(inputs, motions, reasons, settings, progress)
    summary |= {
        "polarities": len(used),
        "polarities_reversed": sum(bool(each.reversed) for each in used),
        "polarities_left_out": dict(Counter(reason for each in motions for _, reason in each.set_aside)),
    }
    outcomes = [reason or each.located for reason, each in zip(reasons, traced, strict=True)]
    return Results(outcomes, summary | grids, details | {"stations": _station_misfits(found)}, found)


_Solved = tuple[MechanismSolutions, dict[str, Any], dict[str, Any]]


def _singles(
    inputs: Inputs, motions: list[Motions], reasons: list[str], settings: MechanismSettings, progress: Progress
) -> _Solved:
    solutions = []
    for each, reason in zip(motions, reasons, strict=True):
        solutions.append([] if reason else solve(each.used, settings))
        progress(0.3 + 0.7 * len(solutions) / len(motions))
    solved = [(event, own) for event, own in zip(inputs.events, solutions, strict=True) if own]
    summary = {
        "qualities": dict(sorted(Counter(own[0].quality for _, own in solved).items())),
        "styles": dict(Counter(faulting_style(*plane_of(own[0])) for _, own in solved).most_common()),
        "with_alternatives": sum(len(own) > 1 for _, own in solved),
    }
    rows = [
        [event.id, {"solutions": len(own), **geometry(*plane_of(own[0])), **figures(own[0])}]
        for event, own in solved[:_MAX_LISTED]
    ]
    return MechanismSolutions(motions, solutions), summary, {"mechanisms": rows}


def _composite(
    inputs: Inputs, motions: list[Motions], reasons: list[str], settings: MechanismSettings, progress: Progress
) -> _Solved:
    every = [(event.id, motion) for event, own in zip(inputs.events, motions, strict=True) for motion in own.used]
    if len(every) < settings.min_polarities:
        raise InputError(f"a composite needs {settings.min_polarities} polarities, and there are {len(every)}")
    found = solve([motion for _, motion in every], settings)
    best, shown = found[0], every[:: len(every) // _MAX_DRAWN + 1]
    solutions = [[fitted(best, each.used)] if each.used else [] for each in motions]
    sphere = {
        **geometry(*plane_of(best)),
        "family": best.family_deg,
        "motions": [{"event": event, **motion._asdict()} for event, motion in shown],
    }
    summary = {"composite": plane_of(best), "style": sphere["style"], **figures(best), "solutions": len(found)}
    return MechanismSolutions(motions, solutions, found), summary, {"sphere": sphere}


def _station_misfits(found: MechanismSolutions) -> list[list[Any]]:
    """Each station's count of polarities and of misfits, worst first. One that mostly misfits may be reversed."""
    counts, wrong = Counter[str](), Counter[str]()
    for best in (own[0] for own in found.solutions if own):
        polarities = polarities_of(best.motions)
        misfits = p_radiation(plane_of(best), polarities.azimuth_deg, polarities.takeoff_deg) * polarities.sign < 0
        counts.update(each.station for each in best.motions)
        wrong.update(each.station for each, misfit in zip(best.motions, misfits, strict=True) if misfit)
    worst = sorted(counts, key=lambda code: (counts[code] - 2 * wrong[code] + 1) / (counts[code] + 3))
    return [[code, counts[code], wrong[code]] for code in worst]


def warm(inputs: Inputs | None, settings: MechanismSettings | None) -> None:
    if inputs and inputs.stations and inputs.model is not NO_MODEL:
        warm_location(inputs, LocateSettings())
