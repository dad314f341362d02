"""The magnitude scales that every project has."""

from catalog.magnitudes.scales import Scale
from locator.messages import Message

PRESETS = {
    scale.name: scale
    for scale in (
        Scale(name="ML"),
        Scale(name="MLv", type="MLv", component="vertical"),
        Scale(
            name="Md",
            type="Md",
            a=2,
            b=0,
            c=0.0035,
            d=-0.87,
            kind="coda",
            component="vertical",
            unit="s",
            distance="epicentral",
            max_distance_km=500,
        ),
        Scale(
            name="Cordova",
            type="MLv",
            a=0.7883,
            b=0.2779,
            c=0.0014,
            d=2.8709,
            kind="velocity",
            component="vertical",
            unit="mm/s",
            peak="peak-to-peak",
            distance="epicentral",
            max_distance_km=310,
            average="mean",
        ),
    )
}
DEFAULT = "ML"
PRESET_DESCRIPTIONS = {
    "ML": Message("IASPEI's standard, from southern California."),
    "MLv": Message("The same equation on the vertical, which reads lower until it is calibrated."),
    "Md": Message("HYPO71's duration magnitude, from central California."),
    "Cordova": Message(
        "Equation 4.6 of Córdova (2013), for Chacana and Chachimbiro. The study labels its amplitudes m/s, "
        "which they cannot be; mm/s is assumed."
    ),
}
