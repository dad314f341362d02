"""The declaration of `wadati`."""

from locator.messages import Message
from observatory.methods.base import Method
from observatory.methods.common.observations import UncertaintySettings
from observatory.methods.wadati.files import write
from observatory.methods.wadati.run import run

METHOD = Method(
    name="wadati",
    title=Message("Wadati diagram"),
    description=Message("Find Vp/Vs and Poisson's ratio from P and S picks alone."),
    settings=UncertaintySettings,
    run=run,
    takes_model=False,
    needs_model=False,
    locates=False,
    files=("pairs.csv",),
    write=write,
)
