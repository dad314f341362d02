"""The declaration of `classify`."""

from locator.messages import Message
from observatory.methods.base import Method
from observatory.methods.classify.files import write
from observatory.methods.classify.run import run
from observatory.methods.classify.settings import ClassifySettings

METHOD = Method(
    name="classify",
    title=Message("Suggest classes"),
    description=Message("Measure each event's spectrum, duration and distance, and suggest its class."),
    settings=ClassifySettings,
    run=run,
    needs_picks=False,
    takes_model=False,
    needs_model=False,
    needs_waveforms=True,
    locates=False,
    reads="waveform files or folders, with one event in each file; and perhaps events",
    files=("classes.csv",),
    write=write,
)
