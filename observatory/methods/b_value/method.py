"""The declaration of `b-value`."""

from locator.messages import Message
from observatory.methods.b_value.files import FILES, write
from observatory.methods.b_value.run import run
from observatory.methods.b_value.settings import BValueSettings
from observatory.methods.base import Method

METHOD = Method(
    name="b-value",
    title=Message("b-value"),
    description=Message("Find the magnitude of completeness, the b-value and its changes, and the energy released."),
    settings=BValueSettings,
    run=run,
    needs_picks=False,
    takes_model=False,
    needs_model=False,
    locates=False,
    reads="events with magnitudes in any format, or a frequency-magnitude table",
    files=FILES,
    write=write,
)
