"""The declaration of `invert-1d`."""

from locator.messages import Message
from observatory.methods.base import Method
from observatory.methods.invert_1d.files import write
from observatory.methods.invert_1d.run import run, warm
from observatory.methods.invert_1d.settings import LayerSettings

METHOD = Method(
    name="invert-1d",
    title=Message("Minimum 1D model"),
    description=Message("Invert for layer velocities, station terms and hypocentres together."),
    settings=LayerSettings,
    run=run,
    bytes_per_pick=2500,
    files=(
        *("model.csv", "station_terms.csv", "events.csv", "arrivals.csv", "layers.csv", "family.csv"),
        *("final.cnv", "final.sta", "final.mod"),
    ),
    write=write,
    warm=warm,
    compiler="second",
    references=("Kissling and others (1994)",),
)
