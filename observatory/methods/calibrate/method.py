"""The declaration of `calibrate`."""

from locator.messages import Message
from observatory.methods.base import Method
from observatory.methods.calibrate.files import write
from observatory.methods.calibrate.run import run
from observatory.methods.calibrate.settings import CalibrateSettings

METHOD = Method(
    name="calibrate",
    title=Message("Calibrate a scale"),
    description=Message("Fit a magnitude scale to events with reference magnitudes."),
    settings=CalibrateSettings,
    run=run,
    needs_picks=False,
    takes_model=False,
    needs_model=False,
    needs_responses=True,
    locates=False,
    reads="a table of station, amplitude, distance_km and magnitude; or events with magnitudes, and their waveforms",
    files=("scale.json", "residuals.csv"),
    write=write,
)
