"""The declaration of `wadati`."""

from locator.messages import Message
from observatory.methods.base import Method
from observatory.methods.common.observations import UncertaintySettings
from observatory.methods.wadati.files import write
from observatory.methods.wadati.run import run

_LABELS = {
    "vp_vs": Message("Vp/Vs"),
    "vp_vs_error": Message("Error of Vp/Vs"),
    "poisson_ratio": Message("Poisson's ratio"),
    "poisson_ratio_error": Message("Error of Poisson's ratio"),
    "pairs": Message("Pairs of P and S"),
    "outliers": Message("Outliers"),
}

METHOD = Method(
    name="wadati",
    title=Message("Wadati diagram"),
    description=Message("Find Vp/Vs and Poisson's ratio from P and S picks alone."),
    settings=UncertaintySettings,
    run=run,
    takes_model=False,
    needs_model=False,
    locates=False,
    labels=_LABELS,
    files=("pairs.csv",),
    write=write,
)
