"""The declaration of `invert-1d`."""

from locator.messages import Message
from observatory.methods.base import Method
from observatory.methods.invert_1d.files import write
from observatory.methods.invert_1d.run import run, warm
from observatory.methods.invert_1d.settings import LayerSettings

_LABELS = {
    "inversions": Message("Inversions"),
    "inversion_cpu_s": Message("CPU time for each inversion (s)"),
    "unresolved_layers_km": Message("Tops of the unresolved layers (km)"),
    "layers": Message("Layers"),
    "vp_km_s": Message("Vp (km/s)"),
    "vp_resolved": Message("Vp is resolved"),
    "vp_error_km_s": Message("Error of Vp (km/s)"),
    "vp_spread_km_s": Message("Spread of Vp (km/s)"),
    "vp_resolution": Message("Resolution of Vp"),
    "vp_rays": Message("P rays"),
    "vs_km_s": Message("Vs (km/s)"),
    "vs_resolved": Message("Vs is resolved"),
    "vs_error_km_s": Message("Error of Vs (km/s)"),
    "vs_spread_km_s": Message("Spread of Vs (km/s)"),
    "vs_resolution": Message("Resolution of Vs"),
    "vs_rays": Message("S rays"),
}

METHOD = Method(
    name="invert-1d",
    title=Message("Minimum 1D model"),
    description=Message("Invert for layer velocities, station terms and hypocentres together."),
    settings=LayerSettings,
    run=run,
    bytes_per_pick=2500,
    labels=_LABELS,
    files=(
        *("model.csv", "station_terms.csv", "events.csv", "arrivals.csv", "layers.csv", "family.csv"),
        *("final.cnv", "final.sta", "final.mod"),
    ),
    write=write,
    warm=warm,
    compiler="second",
    references=(Message("Kissling and others (1994)"),),
)
