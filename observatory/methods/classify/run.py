"""Measure each event's signal, so that rules can suggest its class."""

from locator.signal import sta_lta_triggers
from observatory.methods.base import Inputs, Progress, Results
from observatory.methods.classify.settings import ClassifySettings
from observatory.methods.common.findings import Finding
from observatory.methods.pick.autopick import NetworkLocator, blind_picks
from observatory.methods.pick.recorded import RecordedEvent, Windows
from observatory.methods.pick.run import NO_DATA, PickedEvents, process_events


def find_without_repicking(locator: NetworkLocator, one: RecordedEvent) -> Finding:
    """An event with no picks begins at its first clear onset or trigger, or else where its window does."""
    origin = one.event.origins[0] if one.event.origins else "it has no origin"
    if one.event.picks or (one.event.origins and not one.sensors):
        return Finding(one.event.picks, origin)
    if not one.sensors:
        return Finding((), NO_DATA)
    if picks := [pick for sensor in one.sensors for pick in blind_picks(sensor, *one.span_s)]:
        return Finding(tuple(picks), origin)
    triggers = [
        (float(block.start_s + at_s), sensor.station)
        for sensor in one.sensors
        for block in sensor.within(*one.span_s)
        for at_s in sta_lta_triggers(block.samples[0], block.rate_hz).triggers_s[:1]
    ]
    return Finding((), origin, *min(triggers, default=(one.span_s[0], "")))


def run(inputs: Inputs[Windows], settings: ClassifySettings, progress: Progress) -> Results[PickedEvents]:
    done = process_events(inputs, progress, find_without_repicking)
    reasons = [
        None if each.signal else NO_DATA if each.origin == NO_DATA else "no signal rises above the noise"
        for each in done.findings.values()
    ]
    headline = f"{reasons.count(None):,} of {len(reasons):,} events measured"
    return Results(reasons, {"events": len(reasons), "used": reasons.count(None)}, {}, done, headline)
