"""The declaration of `magnitude`."""

from locator.messages import Message
from observatory.methods.base import Method
from observatory.methods.magnitude.files import write
from observatory.methods.magnitude.run import run
from observatory.methods.magnitude.settings import MagnitudeSettings

_LABELS = {
    "scale": Message("Scale"),
    "amplitudes_measured": Message("Amplitudes measured"),
    "channels_used": Message("Channels used"),
    "channels_left_out": Message("Channels left out"),
    "clipped": Message("clipped"),
    "outlier": Message("outlier"),
}

METHOD = Method(
    name="magnitude",
    title=Message("Magnitudes"),
    description=Message("Measure amplitudes or codas, and compute each event's magnitude on a scale."),
    settings=MagnitudeSettings,
    run=run,
    needs_picks=False,
    takes_model=False,
    needs_model=False,
    needs_responses=True,
    locates=False,
    labels=_LABELS,
    reads="events with origins, and their waveforms or amplitudes; picks help to place the windows",
    files=("magnitudes.csv", "station_magnitudes.csv"),
    write=write,
)
