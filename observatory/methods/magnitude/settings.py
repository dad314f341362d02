"""The settings of `magnitude`, which make its form, its flags and its REST schema."""

from typing import Literal

from observatory.methods.magnitude.measuring import MIN_SIGNAL_TO_NOISE
from observatory.methods.settings import Settings, setting


class MeasureSettings(Settings):
    scale: Literal["default", "ML", "MLv", "Md", "Cordova"] = setting(
        "default", "Scale", "The project's default, which is IASPEI's ML unless you change it, or a preset."
    )
    own_scale: str | None = setting(
        None,
        "Or your own scale",
        "Its name in the project; for a command, its JSON file.",
        max_length=1000,
        pattern=r"^[^\x00]*$",
    )
    measure: Literal["missing", "again", "none"] = setting(
        "missing",
        "Measure",
        "Missing measures the channels that lack an amplitude. Again also repeats the automatic measurements.",
    )
    min_snr: float = setting(
        MIN_SIGNAL_TO_NOISE,
        "Minimum signal to noise",
        "The ratio of a peak to the median peak of the noise before P.",
        folded=True,
        ge=0,
        le=1000,
    )


class MagnitudeSettings(MeasureSettings):
    make_preferred: Literal["on the default scale", "yes", "no"] = setting(
        "on the default scale",
        "Make them preferred",
        "This applies in a project. A pinned magnitude always stays preferred.",
    )
    analysts: Literal["keep", "replace"] = setting(
        "keep", "Analysts' magnitudes", "Replace them after changing a scale. Their amplitudes stay.", folded=True
    )
