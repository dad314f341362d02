"""Pick P and S automatically."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from catalog.records import OriginRecord
from locator.traveltime import P, S
from observatory.methods.base import Inputs, Progress, Results
from observatory.methods.common.character import with_signal_measures
from observatory.methods.common.findings import Finding
from observatory.methods.common.observations import FIRST_ARRIVALS
from observatory.methods.pick.autopick import NetworkLocator, blind_picks
from observatory.methods.pick.recorded import RecordedEvent, Windows, count_events_and_stations, recorded
from observatory.methods.pick.settings import PickingSettings

NO_DATA = "there are no waveforms at this time"


@dataclass(frozen=True)
class PickedEvents:
    findings: dict[str, Finding]  # by event; with its standing picks too
    files: dict[tuple[str, str], str]  # by event and pick


def pick_event(locator: NetworkLocator, one: RecordedEvent, refine: bool = True) -> Finding:
    """What an analyst has picked stays, and no automatic pick is made in its place."""
    if not one.sensors:
        return Finding((), NO_DATA)
    held = [pick for pick in one.event.picks if not pick.automatic]
    origin: OriginRecord | str = locator.locate(held) if len(held) > 5 else "too few"
    origin = one.event.origins[0] if isinstance(origin, str) and one.event.origins else origin
    if refine and locator.can_locate and isinstance(origin, OriginRecord):
        picks, origin = locator.refined(origin, one.sensors, held)
        return Finding(tuple(picks), origin)
    taken = {(pick.station, FIRST_ARRIVALS.get(pick.phase)) for pick in held}
    blind = (pick for sensor in one.sensors for pick in blind_picks(sensor, *one.span_s))
    picks = held + [pick for pick in blind if (pick.station, (P, S)[pick.phase == "S"]) not in taken]
    origin = locator.locate(picks)
    if refine and isinstance(origin, OriginRecord):
        better, again = locator.refined(origin, one.sensors, held)
        if isinstance(again, OriginRecord):
            unplaced = (pick for pick in picks[len(held) :] if locator.number(pick, pick.time_s) is None)
            picks, origin = [*better, *unplaced], again
    return Finding(tuple(picks), origin)


def process_events(
    inputs: Inputs[Windows], progress: Progress, find: Callable[[NetworkLocator, RecordedEvent], Finding]
) -> PickedEvents:
    count, seen = count_events_and_stations(inputs)
    locator, done = NetworkLocator(inputs, sorted(seen)), PickedEvents({}, {})
    for one in recorded(inputs, locator.inventory):
        finding = find(locator, one)
        done.findings[one.event.id] = with_signal_measures(finding, one.sensors)
        done.files.update({(one.event.id, pick.id): one.file_of(pick) for pick in finding.picks if one.files})
        progress(len(done.findings) / count)
    return done


def run(inputs: Inputs[Windows], settings: PickingSettings, progress: Progress) -> Results[PickedEvents]:
    done = process_events(inputs, progress, lambda locator, one: pick_event(locator, one, settings.refine == "yes"))
    every = done.findings.values()
    made = [pick for each in every for pick in each.picks if pick.automatic]
    reasons = [None if each.picks else "no onset was found" if each.origin != NO_DATA else NO_DATA for each in every]
    summary = {
        "events": len(every),
        "located": sum(isinstance(each.origin, OriginRecord) for each in every),
        "picks": len(made),
        **{f"{phase.lower()}_picks": sum(pick.phase == phase for pick in made) for phase in "PS"},
        "polarities": sum(bool(pick.polarity) for pick in made),
    }
    unpicked = {Path(each.file).name for each in getattr(inputs.recordings, "entries", ())} - set(done.files.values())
    summary |= {"files_without_picks": len(unpicked)} if done.files or unpicked else {}
    headline = f"{summary['p_picks']:,} P and {summary['s_picks']:,} S picks in {len(every):,} records"
    return Results(reasons, summary, {}, done, headline)
