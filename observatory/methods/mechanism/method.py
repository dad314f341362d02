"""The declaration of `mechanism`."""

from locator.messages import Message
from observatory.methods.base import Method
from observatory.methods.mechanism.files import FILES, write
from observatory.methods.mechanism.run import run, warm
from observatory.methods.mechanism.settings import MechanismSettings

_LABELS = {
    "qualities": Message("Qualities"),
    "styles": Message("Styles of faulting"),
    "normal": Message("normal"),
    "reverse": Message("reverse"),
    "with_alternatives": Message("Events with other solutions"),
    "polarities_reversed": Message("Polarities reversed"),
    "polarities_left_out": Message("Polarities left out"),
    "composite": Message("Composite strike, dip and rake (°)"),
    "style": Message("Style"),
    "quality": Message("Quality"),
    "uncertainty_deg": Message("Uncertainty of plane 1 (°)"),
    "auxiliary_uncertainty_deg": Message("Uncertainty of plane 2 (°)"),
    "probability": Message("Probability"),
    "misfit": Message("Share of misfitting polarities"),
    "station_distribution_ratio": Message("Station distribution ratio"),
    "gap_deg": Message("Gap on the sphere (°)"),
    "polarity_count": Message("Polarities fitted"),
    "solutions": Message("Solutions"),
}

METHOD = Method(
    name="mechanism",
    title=Message("Focal mechanisms"),
    description=Message("Find focal mechanisms from the first motions of P, for each event or as a composite."),
    settings=MechanismSettings,
    run=run,
    needs_picks=False,
    needs_model=False,
    locates=False,
    labels=_LABELS,
    reads="picks with polarities, or polarities with their angles; events; a list of reversals",
    files=FILES,
    write=write,
    warm=warm,
    references=(Message("Hardebeck and Shearer (2002)"),),
)
