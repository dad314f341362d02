"""The declaration of `stress`."""

from locator.messages import Message
from observatory.methods.base import Method
from observatory.methods.stress.files import FILES, write
from observatory.methods.stress.run import run
from observatory.methods.stress.settings import StressSettings

METHOD = Method(
    name="stress",
    title=Message("Stress"),
    description=Message("Estimate the principal stresses and their shape ratio from focal mechanisms."),
    settings=StressSettings,
    run=run,
    needs_picks=False,
    takes_model=False,
    needs_model=False,
    locates=False,
    reads="focal mechanisms: a table of strike, dip and rake, or QuakeML",
    files=FILES,
    write=write,
)
