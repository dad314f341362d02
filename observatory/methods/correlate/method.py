"""The declaration of `correlate`."""

from locator.messages import Message
from observatory.methods.base import Method, Sharing
from observatory.methods.correlate.files import write
from observatory.methods.correlate.run import Correlator, Lag, run, warm
from observatory.methods.correlate.settings import CorrelateSettings

METHOD = Method(
    name="correlate",
    title=Message("Correlate"),
    description=Message("Measure differential times between the waveforms of neighbouring events, for relocation."),
    settings=CorrelateSettings,
    run=run,
    bytes_per_pick=6000,
    locates=False,
    files=("dt.cc",),
    write=write,
    sharing=Sharing(Correlator, list[Lag]),
    warm=warm,
    compiler="second",
)
