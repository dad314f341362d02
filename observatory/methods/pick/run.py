"""Pick P and S automatically."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from catalog.records import OriginRecord
from locator.messages import Message
from locator.traveltime import P, S
from observatory.methods.base import Inputs, Progress, Results
from observatory.methods.common.character import with_signal_measures
from observatory.methods.common.findings import Finding
from observatory.methods.common.observations import FIRST_ARRIVALS
from observatory.methods.pick.autopick import NetworkLocator, blind_picks
from observatory.methods.pick.parameters import PICKING
from observatory.methods.pick.recorded import RecordedEvent, Windows, count_events_and_stations, recorded
from observatory.methods.pick.settings import PickingSettings

NO_DATA = Message("there are no waveforms at this time")


@dataclass(frozen=True)
class PickedEvents:
    findings: dict[str, Finding]  # by event; they include the picks that the analyst had made
    files: dict[tuple[str, str], str]  # by event and pick


def pick_event(locator: NetworkLocator, record: RecordedEvent, refine: bool = True) -> Finding:
    """What an analyst has picked stays, and no automatic pick is made in its place."""
    if not record.sensors:
        return Finding((), NO_DATA)
    analyst_picks = [pick for pick in record.event.picks if not pick.automatic]
    origin = locator.locate(analyst_picks) if len(analyst_picks) >= PICKING.min_analyst_picks_to_locate else None
    if not isinstance(origin, OriginRecord) and record.event.origins:
        origin = record.event.origins[0]
    if refine and locator.can_locate and isinstance(origin, OriginRecord):
        picks, origin = locator.refined(origin, record.sensors, analyst_picks)
        return Finding(tuple(picks), origin)
    taken = {(pick.station, FIRST_ARRIVALS.get(pick.phase)) for pick in analyst_picks}
    blind = (pick for sensor in record.sensors for pick in blind_picks(sensor, *record.span_s))
    picks = analyst_picks + [pick for pick in blind if (pick.station, (P, S)[pick.phase == "S"]) not in taken]
    origin = locator.locate(picks)
    if refine and isinstance(origin, OriginRecord):
        refined_picks, refined_origin = locator.refined(origin, record.sensors, analyst_picks)
        if isinstance(refined_origin, OriginRecord):
            without_position = (
                pick for pick in picks[len(analyst_picks) :] if locator.number(pick, pick.time_s) is None
            )
            picks = [*refined_picks, *without_position]
            origin = refined_origin
    return Finding(tuple(picks), origin)


def process_events(
    inputs: Inputs[Windows], progress: Progress, find: Callable[[NetworkLocator, RecordedEvent], Finding]
) -> PickedEvents:
    count, stations = count_events_and_stations(inputs)
    locator = NetworkLocator(inputs, sorted(stations))
    picked = PickedEvents({}, {})
    for record in recorded(inputs, locator.inventory):
        finding = find(locator, record)
        picked.findings[record.event.id] = with_signal_measures(finding, record.sensors)
        picked.files.update(
            {(record.event.id, pick.id): record.file_of(pick) for pick in finding.picks if record.files}
        )
        progress(len(picked.findings) / count)
    return picked


def _why_unpicked(finding: Finding) -> str | None:
    if finding.picks:
        return None
    return NO_DATA if finding.origin == NO_DATA else Message("no onset was found")


def run(inputs: Inputs[Windows], settings: PickingSettings, progress: Progress) -> Results[PickedEvents]:
    picked = process_events(
        inputs, progress, lambda locator, record: pick_event(locator, record, settings.refine == "yes")
    )
    findings = picked.findings.values()
    new_picks = [pick for finding in findings for pick in finding.picks if pick.automatic]
    reasons = list(map(_why_unpicked, findings))
    summary = {
        "events": len(findings),
        "located": sum(isinstance(finding.origin, OriginRecord) for finding in findings),
        "picks": len(new_picks),
        **{f"{phase.lower()}_picks": sum(pick.phase == phase for pick in new_picks) for phase in "PS"},
        "polarities": sum(bool(pick.polarity) for pick in new_picks),
    }
    unpicked = {Path(entry.file).name for entry in getattr(inputs.recordings, "entries", ())} - set(
        picked.files.values()
    )
    summary |= {"files_without_picks": len(unpicked)} if picked.files or unpicked else {}
    headline = f"{summary['p_picks']:,} P and {summary['s_picks']:,} S picks in {len(findings):,} records"
    return Results(reasons, summary, {}, picked, headline)
