"""The declaration of `calibrate`."""

from locator.messages import Message
from observatory.methods.base import Method
from observatory.methods.calibrate.files import write
from observatory.methods.calibrate.run import run
from observatory.methods.calibrate.settings import CalibrateSettings

_LABELS = {
    "a": Message("Coefficient a"),
    "a_error": Message("Error of a"),
    "b": Message("Coefficient b"),
    "b_error": Message("Error of b"),
    "c": Message("Coefficient c"),
    "c_error": Message("Error of c"),
    "d": Message("Coefficient d"),
    "d_error": Message("Error of d"),
    "readings": Message("Amplitude readings"),
    "rms": Message("RMS (magnitude units)"),
    "correlation": Message("Correlation"),
    "min_distance_km": Message("Minimum distance (km)"),
    "max_distance_km": Message("Maximum distance (km)"),
}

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
    labels=_LABELS,
    reads="a table of station, amplitude, distance_km and magnitude; or events with magnitudes, and their waveforms",
    files=("scale.json", "residuals.csv"),
    write=write,
)
