"""Measure each event's signal, so that rules can suggest its class."""

from locator.messages import Message
from locator.signal import sta_lta_triggers
from observatory.methods.base import Inputs, Progress, Results
from observatory.methods.classify.settings import ClassifySettings
from observatory.methods.common.findings import Finding
from observatory.methods.pick.autopick import NetworkLocator, blind_picks
from observatory.methods.pick.recorded import RecordedEvent, Windows
from observatory.methods.pick.run import NO_DATA, PickedEvents, process_events


def find_without_repicking(locator: NetworkLocator, record: RecordedEvent) -> Finding:
    """An event with no picks begins at its first clear onset or trigger, or else where its window does."""
    origin = record.event.origins[0] if record.event.origins else Message("it has no origin")
    if record.event.picks or (record.event.origins and not record.sensors):
        return Finding(record.event.picks, origin)
    if not record.sensors:
        return Finding((), NO_DATA)
    if picks := [pick for sensor in record.sensors for pick in blind_picks(sensor, *record.span_s)]:
        return Finding(tuple(picks), origin)
    triggers = [
        (float(block.start_s + at_s), sensor.station)
        for sensor in record.sensors
        for block in sensor.within(*record.span_s)
        for at_s in sta_lta_triggers(block.samples[0], block.rate_hz).triggers_s[:1]
    ]
    return Finding((), origin, *min(triggers, default=(record.span_s[0], "")))


def _why_unmeasured(finding: Finding) -> str | None:
    if finding.signal:
        return None
    return NO_DATA if finding.origin == NO_DATA else Message("no signal rises above the noise")


def run(inputs: Inputs[Windows], settings: ClassifySettings, progress: Progress) -> Results[PickedEvents]:
    measured = process_events(inputs, progress, find_without_repicking)
    reasons = list(map(_why_unmeasured, measured.findings.values()))
    headline = f"{reasons.count(None):,} of {len(reasons):,} events measured"
    return Results(reasons, {"events": len(reasons), "used": reasons.count(None)}, {}, measured, headline)
