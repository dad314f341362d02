"""The settings of `pick`, which make its form, its flags and its REST schema."""

from typing import Literal

from observatory.methods.settings import Settings, setting


class PickingSettings(Settings):
    refine: Literal["yes", "no"] = setting(
        "yes", "Refine", "Seek the onsets again around the times that a location predicts. It needs stations."
    )
