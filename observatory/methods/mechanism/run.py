"""Focal mechanisms from first motions, of each event or of a selection together."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from catalog.errors import InputError
from catalog.records import FirstMotion, MechanismRecord
from locator.mechanisms import Fit, faulting_style, find_mechanisms, p_radiation, polarity_fit
from locator.messages import Message
from observatory.methods.base import NO_MODEL, Inputs, Progress, Results
from observatory.methods.common.reasons import with_set_aside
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

SEARCH = Message("first motions")
_MAX_FAMILY = 200
_MAX_DRAWN = 3000
_MAX_LISTED = 500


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
    options = {name: getattr(settings, name) for name in ("spacing_deg", "trials", "wrong_share", "least_wrong")}
    found = find_mechanisms(polarities_of(motions), **options)
    records = []
    for solution in found.solutions:
        record = MechanismRecord(
            strike_deg=round(solution.plane.strike_deg, 1) % 360,
            dip_deg=round(solution.plane.dip_deg, 1),
            rake_deg=round(solution.plane.rake_deg, 1),
            method=COMPOSITE if settings.kind == "composite" else SEARCH,
            quality=solution.quality,
            uncertainty_deg=round(solution.uncertainty_deg, 1),
            auxiliary_uncertainty_deg=round(solution.auxiliary_uncertainty_deg, 1),
            probability=round(solution.probability, 3),
            family_deg=tuple(map(tuple, found.family_deg[:_MAX_FAMILY].round(1).tolist())),
        )
        records.append(fitted(record, motions, solution.fit))
    return records


def _why_left_out(motions: Motions, traced: TracedRays, min_polarities: int) -> str:
    """Why an event is left out, if it is."""
    if len(motions.used) >= min_polarities:
        return ""
    reasons = Counter(reason for _, reason in motions.set_aside)
    lack = (
        Message("fewer than {min_polarities} polarities", min_polarities=min_polarities)
        if motions.used
        else Message("no polarities")
    )
    return traced.problem or with_set_aside(lack, reasons)


def run(inputs: Inputs[RayContext], settings: MechanismSettings, progress: Progress) -> Results[MechanismSolutions]:
    if not any(event.motions or polarity_picks(event) for event in inputs.events):
        raise InputError(
            Message("there are no polarities here: give P picks that have them, or a table of them with angles")
        )
    context: RayContext = inputs.project_data or RayContext(inputs.contents.reversals)
    traced, grids = trace_all(inputs, context, settings, progress)
    reversals = PolarityReversals(
        inputs.stations if settings.imported_polarities == "trace" else (), context.reversals, context.upright
    )
    motions = [
        first_motions(event, event_rays.rays, reversals, settings.errors_deg, settings.max_distance_km)
        for event, event_rays in zip(inputs.events, traced, strict=True)
    ]
    used = [motion for event_motions in motions for motion in event_motions.used]
    is_composite = settings.kind == "composite"
    if (
        not used
        and (inputs.model is NO_MODEL or not inputs.stations)
        and any(event_rays.problem for event_rays in traced)
    ):
        raise InputError(Message("these picks have no take-off angles, so stations and a velocity model are needed"))
    reasons = [
        _why_left_out(*pair, 1 if is_composite else settings.min_polarities)
        for pair in zip(motions, traced, strict=True)
    ]
    progress(
        0.3,
        Message.plural(
            "Searching with {count:,} polarity of {events}",
            "Searching with {count:,} polarities of {events}",
            len(used),
            events=Message.plural("{count:,} event", "{count:,} events", reasons.count("")),
        ),
    )
    found, summary, details = (_composite if is_composite else _singles)(inputs, motions, reasons, settings, progress)
    summary |= {
        "polarities": len(used),
        "polarities_reversed": sum(bool(motion.reversed) for motion in used),
        "polarities_left_out": dict(
            Counter(reason for event_motions in motions for _, reason in event_motions.set_aside)
        ),
    }
    outcomes = [reason or event_rays.located for reason, event_rays in zip(reasons, traced, strict=True)]
    return Results(outcomes, summary | grids, details | {"stations": _station_misfits(found)}, found)


_Solved = tuple[MechanismSolutions, dict[str, Any], dict[str, Any]]


def _singles(
    inputs: Inputs, motions: list[Motions], reasons: list[str], settings: MechanismSettings, progress: Progress
) -> _Solved:
    solutions = []
    for event_motions, reason in zip(motions, reasons, strict=True):
        solutions.append([] if reason else solve(event_motions.used, settings))
        progress(0.3 + 0.7 * len(solutions) / len(motions))
    solved = [
        (event, event_solutions)
        for event, event_solutions in zip(inputs.events, solutions, strict=True)
        if event_solutions
    ]
    summary = {
        "qualities": dict(sorted(Counter(event_solutions[0].quality for _, event_solutions in solved).items())),
        "styles": dict(
            Counter(faulting_style(*plane_of(event_solutions[0])) for _, event_solutions in solved).most_common()
        ),
        "with_alternatives": sum(len(event_solutions) > 1 for _, event_solutions in solved),
    }
    rows = [
        [
            event.id,
            {
                "solutions": len(event_solutions),
                **geometry(*plane_of(event_solutions[0])),
                **figures(event_solutions[0]),
            },
        ]
        for event, event_solutions in solved[:_MAX_LISTED]
    ]
    return MechanismSolutions(motions, solutions), summary, {"mechanisms": rows}


def _composite(
    inputs: Inputs, motions: list[Motions], reasons: list[str], settings: MechanismSettings, progress: Progress
) -> _Solved:
    all_motions = [
        (event.id, motion)
        for event, event_motions in zip(inputs.events, motions, strict=True)
        for motion in event_motions.used
    ]
    if len(all_motions) < settings.min_polarities:
        raise InputError(
            Message(
                "a composite needs {minimum} polarities, and has {found}",
                minimum=settings.min_polarities,
                found=len(all_motions),
            )
        )
    found = solve([motion for _, motion in all_motions], settings)
    best = found[0]
    shown = all_motions[:: len(all_motions) // _MAX_DRAWN + 1]
    solutions = [[fitted(best, event_motions.used)] if event_motions.used else [] for event_motions in motions]
    sphere = {
        **geometry(*plane_of(best)),
        "family": best.family_deg,
        "motions": [{"event": event, **motion._asdict()} for event, motion in shown],
    }
    summary = {"composite": plane_of(best), "style": sphere["style"], **figures(best), "solutions": len(found)}
    return MechanismSolutions(motions, solutions, found), summary, {"sphere": sphere}


def _station_misfits(found: MechanismSolutions) -> list[list[Any]]:
    """Each station's count of polarities and of misfits, worst first. One that mostly misfits may be reversed."""
    counts = Counter[str]()
    wrong = Counter[str]()
    for best in (event_solutions[0] for event_solutions in found.solutions if event_solutions):
        polarities = polarities_of(best.motions)
        misfits = p_radiation(plane_of(best), polarities.azimuth_deg, polarities.takeoff_deg) * polarities.sign < 0
        counts.update(motion.station for motion in best.motions)
        wrong.update(motion.station for motion, misfit in zip(best.motions, misfits, strict=True) if misfit)
    worst = sorted(counts, key=lambda code: (counts[code] - 2 * wrong[code] + 1) / (counts[code] + 3))
    return [[code, counts[code], wrong[code]] for code in worst]


def warm(inputs: Inputs | None, settings: MechanismSettings | None) -> None:
    if inputs and inputs.stations and inputs.model is not NO_MODEL:
        warm_location(inputs, LocateSettings())
