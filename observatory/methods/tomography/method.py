"""The declaration of `tomography`."""

from locator.messages import Message
from observatory.methods.base import FileFlag, Method
from observatory.methods.tomography.files import write
from observatory.methods.tomography.run import run, warm
from observatory.methods.tomography.settings import TomographySettings

METHOD = Method(
    name="tomography",
    title=Message("Tomography"),
    description=Message("Invert for Vp and Vp/Vs in three dimensions, with station terms and hypocentres."),
    settings=TomographySettings,
    run=run,
    bytes_per_pick=6500,
    file_flags=(
        FileFlag("dt-cc", "correlation times", lambda read: any(each.correlated for each in read.differences)),
    ),
    files=("model.nc", "station_terms.csv", "events.csv", "arrivals.csv"),
    write=write,
    warm=warm,
    compiler="second",
    references=("Tarantola and Valette (1982)",),
)
