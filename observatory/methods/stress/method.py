"""The declaration of `stress`."""

from locator.messages import Message
from observatory.methods.base import Method
from observatory.methods.stress.files import FILES, write
from observatory.methods.stress.run import run
from observatory.methods.stress.settings import StressSettings

_LABELS = {
    "sigma1": Message("Trend and plunge of σ1 (°)"),
    "sigma2": Message("Trend and plunge of σ2 (°)"),
    "sigma3": Message("Trend and plunge of σ3 (°)"),
    "shape_ratio": Message("Shape ratio"),
    "confidence_deg": Message("Confidence cones of σ1, σ2 and σ3 (°)"),
    "shape_ratio_interval": Message("Interval of the shape ratio"),
    "shmax_deg": Message("Azimuth of SHmax (°)"),
    "regime": Message("Regime"),
    "mean_misfit_deg": Message("Mean misfit (°)"),
    "leave_one_out_deg": Message("Largest turn of σ1 with one mechanism left out (°)"),
}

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
    labels=_LABELS,
    reads="focal mechanisms: a table of strike, dip and rake, or QuakeML",
    files=FILES,
    write=write,
)
