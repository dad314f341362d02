"""The declaration of `noise`."""

from locator.messages import Message
from observatory.methods.base import Method
from observatory.methods.noise.files import write
from observatory.methods.noise.run import run
from observatory.methods.noise.settings import NoiseSettings

_LABELS = {
    "channels": Message("Channels"),
    "dead": Message("Dead channels"),
    "noisy": Message("Noisy channels"),
    "unmeasured": Message("Channels not measured"),
    "unrated": Message("Channels not rated"),
    "ok": Message("Good channels"),
    "windows": Message("Windows"),
}

METHOD = Method(
    name="noise",
    title=Message("Station noise"),
    description=Message("Measure each channel's noise against Peterson's models, and flag dead and noisy channels."),
    settings=NoiseSettings,
    run=run,
    takes_events=False,
    needs_picks=False,
    takes_model=False,
    needs_model=False,
    needs_waveforms=True,
    needs_responses=True,
    locates=False,
    labels=_LABELS,
    reads="waveform files or folders",
    files=("channels.csv", "percentiles.csv"),
    write=write,
)
