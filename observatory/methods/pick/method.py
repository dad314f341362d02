"""The declaration of `pick`."""

from locator.messages import Message
from observatory.methods.base import Method
from observatory.methods.pick.autopick import warm
from observatory.methods.pick.files import write
from observatory.methods.pick.run import run
from observatory.methods.pick.settings import PickingSettings

_LABELS = {
    "p_picks": Message("P picks"),
    "s_picks": Message("S picks"),
    "files_without_picks": Message("Files without picks"),
}

METHOD = Method(
    name="pick",
    title=Message.in_context("verb", "Pick"),
    description=Message("Pick P and S automatically, with their uncertainty and polarity."),
    settings=PickingSettings,
    run=run,
    needs_picks=False,
    needs_model=False,
    needs_waveforms=True,
    labels=_LABELS,
    reads="waveform files or folders, with one event in each file; and perhaps events",
    files=("picks.csv", "events.csv", "classes.csv"),
    write=write,
    warm=warm,
)
