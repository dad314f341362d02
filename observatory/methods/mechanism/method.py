"""The declaration of `mechanism`."""

from locator.messages import Message
from observatory.methods.base import Method
from observatory.methods.mechanism.files import FILES, write
from observatory.methods.mechanism.run import run, warm
from observatory.methods.mechanism.settings import MechanismSettings

METHOD = Method(
    name="mechanism",
    title=Message("Focal mechanisms"),
    description=Message("Find focal mechanisms from the first motions of P, for each event or as a composite."),
    settings=MechanismSettings,
    run=run,
    needs_picks=False,
    needs_model=False,
    locates=False,
    reads="picks with polarities, or polarities with their angles; events; a list of reversals",
    files=FILES,
    write=write,
    warm=warm,
    references=("Hardebeck and Shearer (2002)",),
)
