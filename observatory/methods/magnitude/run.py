"""Magnitudes on one scale, from the amplitudes that events have and those that their waveforms give."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from pydantic import ValidationError

from catalog.errors import InputError
from catalog.magnitudes.calculation import MagnitudeResult, event_magnitude, slot
from catalog.magnitudes.presets import DEFAULT, PRESETS
from catalog.magnitudes.scales import Scale
from catalog.records import AmplitudeRecord, EventRecord
from catalog.records.inventory import Inventory
from observatory.fields import problems
from observatory.methods.base import Inputs, Progress, Results
from observatory.methods.magnitude.measuring import Measurements, measure, settled_slots
from observatory.methods.magnitude.settings import MagnitudeSettings, MeasureSettings

_MAX_DRAWN, _MAX_LISTED = 5000, 500


@dataclass(frozen=True)
class ScaleContext:
    """What a project adds to the inputs. Events are named by their ids."""

    scale: Scale
    reviewed: Collection[str] = ()  # an analyst has settled their amplitudes
    closed: Collection[str] = ()  # and their magnitude on this scale


class Outcome(NamedTuple):
    fresh: Measurements
    amplitudes: list[AmplitudeRecord]
    sized: MagnitudeResult


def scale_context(inputs: Inputs[ScaleContext], settings: MeasureSettings) -> ScaleContext:
    """A job has it from the project, so only a command reads a file."""
    if inputs.project_data:
        return inputs.project_data
    if not settings.own_scale:
        return ScaleContext(PRESETS[DEFAULT if settings.scale == "default" else settings.scale])
    try:
        with open(settings.own_scale, "rb") as file:
            return ScaleContext(Scale.model_validate_json(file.read(2**22)))
    except OSError as error:
        raise InputError(f"cannot read this scale: {error.strerror}", file=settings.own_scale) from None
    except ValidationError as error:
        causes = "; ".join(f"{name}: {text}".lstrip(": ") for name, text in problems(error).items())
        raise InputError(f"this is not a magnitude scale: {causes}", file=settings.own_scale) from None


def compute_magnitudes(
    inputs: Inputs, settings: MeasureSettings, kept: ScaleContext, progress: Progress
) -> Iterator[Outcome | str]:
    inventory = Inventory(inputs.stations)
    for number, event in enumerate(inputs.events):
        progress(number / len(inputs.events))
        if event.id in kept.closed or not event.origins:
            yield "an analyst has stored its magnitude on this scale" if event.origins else "no origin"
            continue
        fresh = Measurements([], [])
        if settings.measure != "none" and event.id not in kept.reviewed:
            settled = settled_slots(event.amplitudes, settings.measure == "again")
            fresh = measure(event, inputs.recordings, inventory, kept.scale, settled, settings.min_snr)
        renewed = {slot(each) for each in fresh.amplitudes}
        both = [*(each for each in event.amplitudes if slot(each) not in renewed), *fresh.amplitudes]
        amplitudes = [replace(each, id=str(at)) for at, each in enumerate(both)]
        yield Outcome(
            fresh, amplitudes, event_magnitude(kept.scale, amplitudes, event.origins[0], inventory, fresh.unmeasured)
        )


def why_not(outcome: Outcome | str) -> str | None:
    if isinstance(outcome, str):
        return outcome
    if not outcome.sized.stations:
        return "neither amplitudes nor waveforms for this scale"
    return None if outcome.sized.magnitude else outcome.sized.reason


def _details(events: Sequence[EventRecord], outcomes: Sequence[Outcome | str], scale: Scale) -> dict[str, Any]:
    points, refused, values = [], Counter[tuple[str, str, str]](), []
    for event, outcome in zip(events, outcomes, strict=True):
        rows, network = ((), None) if isinstance(outcome, str) else outcome.sized
        values += [network.value] if network else []
        for row in rows:
            if row.note:
                refused[row.station, row.channel, row.note] += 1
            elif network and row.value is not None:
                points.append([event.id, row.station, row.distance_km, round(row.value - network.value, 2)])
    return {
        "scale": scale.model_dump(),
        "equation": scale.equation,
        "values": values[:: len(values) // (4 * _MAX_DRAWN) + 1],
        "points": points[:: len(points) // _MAX_DRAWN + 1],
        "refused": [[*names, count] for names, count in refused.most_common(_MAX_LISTED)],
    }


def run(inputs: Inputs[ScaleContext], settings: MagnitudeSettings, progress: Progress) -> Results[list[Outcome | str]]:
    if not inputs.events:
        raise InputError("there are no events here; give their origins along with the waveforms")
    if not inputs.stations:
        raise InputError("there are no stations; import them, or give a command their file with --stations")
    kept = scale_context(inputs, settings)
    outcomes = list(compute_magnitudes(inputs, settings, kept, progress))
    done = [each for each in outcomes if not isinstance(each, str)]
    notes = Counter(row.note for each in done for row in each.sized.stations)
    summary = {
        "scale": kept.scale.label,
        "amplitudes_measured": sum(len(each.fresh.amplitudes) for each in done),
        "channels_used": notes.pop("", 0),
        "channels_left_out": dict(notes.most_common()),
    }
    reasons = list(map(why_not, outcomes))
    headline = f"{reasons.count(None):,} of {len(reasons):,} events have a magnitude on {kept.scale.label}"
    return Results(reasons, summary, _details(inputs.events, outcomes, kept.scale), outcomes, headline)
