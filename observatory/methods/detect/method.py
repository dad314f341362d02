"""The declaration of `detect`."""

from locator.messages import Message
from observatory.methods.base import Method, Sharing
from observatory.methods.detect.files import write
from observatory.methods.detect.run import ChunkReport, Search, run
from observatory.methods.detect.settings import DetectSettings
from observatory.methods.pick.autopick import warm

_LABELS = {
    "triggers": Message("Triggers"),
    "coincidences_dropped": Message("Coincidences dropped"),
    "stations_without_position": Message("Stations without a position"),
    "model": Message("Velocity model"),
    "min_stations": Message("Minimum stations"),
}

METHOD = Method(
    name="detect",
    title=Message("Detect"),
    description=Message("Find events in continuous recordings, and pick and locate them."),
    settings=DetectSettings,
    run=run,
    takes_events=False,
    needs_picks=False,
    needs_model=False,
    needs_waveforms=True,
    labels=_LABELS,
    reads="waveform files or folders",
    files=("events.csv", "picks.csv", "classes.csv"),
    write=write,
    sharing=Sharing(lambda inputs, settings: Search(inputs, settings).scan, ChunkReport),
    warm=warm,
)
