"""The settings of `calibrate`, which make its form, its flags and its REST schema."""

from typing import Literal

from catalog.records import CODE_LENGTH
from observatory.methods.magnitude.settings import MeasureSettings
from observatory.methods.settings import Settings, setting


class FitSettings(Settings):
    fit: Literal["abcd", "bcd", "bd", "ad", "d"] = setting(
        "abcd",
        "Coefficients to fit",
        "The equation is a log A + b log Δ + c Δ + d. The others stay as the scale has them.",
    )
    corrections: Literal["no", "yes"] = setting(
        "no", "Station corrections", "Fit one for each station that has three readings. They sum to zero."
    )


class CalibrateSettings(FitSettings, MeasureSettings):
    reference: Literal["imported", "preferred"] = setting(
        "imported", "Reference magnitudes", "In a project: those that came from a file, or the preferred ones."
    )
    reference_type: str | None = setting(
        None, "Reference type", "Such as Mw. By default, any.", max_length=CODE_LENGTH, pattern=r"^[^\x00]*$"
    )
