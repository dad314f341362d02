"""The settings of `invert-1d`, which make its form, its flags and its REST schema."""

from typing import Literal

import numpy as np
from pydantic import field_validator

from locator.inversion import DEFAULT_DAMPINGS
from observatory.methods.common.inversions import (
    InversionSettings,
    numbers,
)
from observatory.methods.settings import setting

MAX_LAYERS = 100


class LayerSettings(InversionSettings):
    layer_tops_km: str | None = setting(
        None, "Layer tops (km)", "Such as -2, 0, 3, 8. By default the starting model's."
    )
    low_velocity_layers: Literal["auto", "allow", "forbid"] = setting(
        "auto", "Low-velocity layers", "Auto allows them if the starting model has one."
    )
    reference_station: str | None = setting(
        None, "Reference station", "Its P term is zero. If blank, the mean of the P terms is."
    )
    starts: int = setting(
        7, "Starting models", "The given one, and others changed by up to 8%.", folded=True, ge=1, le=50
    )
    dampings: str = setting(
        ", ".join(f"{each:g}" for each in DEFAULT_DAMPINGS),
        "Dampings",
        "Each start is inverted with each. A damping d expects Vp within 1/d of its start.",
        folded=True,
    )

    @field_validator("layer_tops_km")
    @classmethod
    def _rising(cls, text: str | None) -> str | None:
        tops = numbers(text)
        if (np.diff(tops) <= 0).any() or len(tops) > MAX_LAYERS or not all(-20 < top < 3000 for top in tops):
            raise ValueError(f"give at most {MAX_LAYERS} depths in km, each below the last")
        return text if tops else None

    @field_validator("dampings")
    @classmethod
    def _positive(cls, text: str) -> str:
        if not 1 <= len(numbers(text)) <= 20 or not all(0.1 <= each <= 1e5 for each in numbers(text)):
            raise ValueError("give from 1 to 20 numbers, each from 0.1 to 100000")
        return text
