"""Magnitudes on one scale, from the amplitudes that events have and those that their waveforms give."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple

from pydantic import ValidationError

from catalog.errors import InputError
from catalog.formats.tables.write import Cell, write_rows
from catalog.magnitudes.calculation import Sized, size, slot
from catalog.magnitudes.scales import DEFAULT, PRESETS, Scale
from catalog.records import AmplitudeRecord, EventRecord
from catalog.records.inventory import Inventory
from catalog.records.times import iso
from observatory.fields import problems
from observatory.methods.base import Inputs, Method, Progress, Results, Settings, setting
from observatory.methods.magnitude_measuring import LEAST_OVER_NOISE, Measurements, measure, settled_slots

_MOST_DRAWN, _MOST_LISTED = 5000, 500


class MeasureSettings(Settings):
    scale: Literal["default", "ML", "MLv", "Md", "Cordova"] = setting(
        "default", "Scale", "The project's default, which is IASPEI's ML unless you change it, or a preset."
    )
    own_scale: str | None = setting(
        None,
        "Or your own scale",
        "Its name in the project; for a command, its JSON file.",
        max_length=1000,
        pattern=r"^[^\x00]*$",
    )
    measure: Literal["missing", "again", "none"] = setting(
        "missing", "Measure", "The channels that lack an amplitude; again those measured automatically; or none."
    )
    min_snr: float = setting(
        LEAST_OVER_NOISE, "Least signal to noise", "A peak over the usual peak before P.", folded=True, ge=0, le=1000
    )


class MagnitudeSettings(MeasureSettings):
    make_preferred: Literal["on the default scale", "yes", "no"] = setting(
        "on the default scale", "Make them preferred", "In a project. A pinned magnitude always stays."
    )
    analysts: Literal["keep", "replace"] = setting(
        "keep", "Analysts' magnitudes", "Replace them after changing a scale. Their amplitudes stay.", folded=True
    )


@dataclass(frozen=True)
class Kept:
    """What a project adds to the inputs. Events are named by their ids."""

    scale: Scale
    reviewed: Collection[str] = ()  # an analyst has settled their amplitudes
    closed: Collection[str] = ()  # and their magnitude on this scale


class Outcome(NamedTuple):
    fresh: Measurements
    amplitudes: list[AmplitudeRecord]
    sized: Sized


def kept_of(inputs: Inputs, settings: MeasureSettings) -> Kept:
    """A job always has its keeper's, so only a command reads a file."""
    if inputs.kept:
        return inputs.kept
    if not settings.own_scale:
        return Kept(PRESETS[DEFAULT if settings.scale == "default" else settings.scale])
    try:
        with open(settings.own_scale, "rb") as file:
            return Kept(Scale.model_validate_json(file.read(2**22)))
    except OSError as error:
        raise InputError(f"cannot read this scale: {error.strerror}", file=settings.own_scale) from None
    except ValidationError as error:
        causes = "; ".join(f"{name}: {text}".lstrip(": ") for name, text in problems(error).items())
        raise InputError(f"this is not a magnitude scale: {causes}", file=settings.own_scale) from None


def size_events(inputs: Inputs, settings: MeasureSettings, kept: Kept, progress: Progress) -> Iterator[Outcome | str]:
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
        yield Outcome(fresh, amplitudes, size(kept.scale, amplitudes, event.origins[0], inventory, fresh.unmeasured))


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
        "values": values[:: len(values) // (4 * _MOST_DRAWN) + 1],
        "points": points[:: len(points) // _MOST_DRAWN + 1],
        "refused": [[*names, count] for names, count in refused.most_common(_MOST_LISTED)],
    }


def run(inputs: Inputs, settings: MagnitudeSettings, progress: Progress) -> Results:
    if not inputs.events:
        raise InputError("there are no events here; give their origins along with the waveforms")
    if not inputs.stations:
        raise InputError("there are no stations; import them, or give a command their file with --stations")
    kept = kept_of(inputs, settings)
    outcomes = list(size_events(inputs, settings, kept, progress))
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


def write(folder: Path, inputs: Inputs, results: Results) -> None:
    events, channels = list[Sequence[Cell]](), list[Sequence[Cell]]()
    for event, outcome in zip(inputs.events, results.products, strict=True):
        rows, found = ((), None) if isinstance(outcome, str) else outcome.sized
        figures = (found.value, found.type, found.uncertainty, found.station_count) if found else (None,) * 4
        events.append([event.id, *figures, why_not(outcome) or "ok"])
        for row in rows:
            own = outcome.amplitudes[int(row.amplitude_id)] if row.amplitude_id else None
            read = (iso(own.time_s), own.kind, own.value, own.unit, own.gain, own.peak, own.period_s) if own else None
            sized = row.distance_km, row.correction, row.value, row.note or "ok"
            channels.append([event.id, row.station, row.channel, *(read or (None,) * 7), *sized])
    tables = {
        "magnitudes.csv": ("event_id magnitude magnitude_type uncertainty station_count status", events),
        "station_magnitudes.csv": (
            "event_id station channel time kind amplitude unit gain peak period_s distance_km correction "
            "station_magnitude status",
            channels,
        ),
    }
    for name, (header, lines) in tables.items():
        with (folder / name).open("w", encoding="utf-8", newline="") as out:
            write_rows(out, header.split(), lines)


METHOD = Method(
    "magnitude",
    "Magnitudes",
    "Measure amplitudes or codas, and compute each event's magnitude on a scale.",
    MagnitudeSettings,
    run,
    ("magnitudes.csv", "station_magnitudes.csv"),
    write,
    locates=False,
    takes_model=False,
    needs_model=False,
    needs_picks=False,
    reads="events with origins, and their waveforms or amplitudes; picks help to place the windows",
    needs_responses=True,
)
