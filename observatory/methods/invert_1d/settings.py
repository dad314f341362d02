"""The settings of `invert-1d`, which make its form, its flags and its REST schema."""

from typing import Literal

import numpy as np
from pydantic import field_validator

from locator.inversion import DEFAULT_DAMPINGS
from locator.messages import Message
from observatory.methods.common.inversions import (
    InversionSettings,
    parse_numbers,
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
        None, "Reference station", "Its P term is held at zero. If blank, the mean of the P terms is held at zero."
    )
    starts: int = setting(
        7, "Starting models", "The given one, and others changed by up to 8%.", folded=True, ge=1, le=50
    )
    dampings: str = setting(
        ", ".join(f"{damping:g}" for damping in DEFAULT_DAMPINGS),
        "Dampings",
        "Every starting model is inverted with each. A damping d expects Vp to change by a share of about 1/d.",
        folded=True,
    )

    @field_validator("layer_tops_km")
    @classmethod
    def _rising(cls, text: str | None) -> str | None:
        tops = parse_numbers(text)
        if (np.diff(tops) <= 0).any() or len(tops) > MAX_LAYERS or not all(-20 < top < 3000 for top in tops):
            raise ValueError(
                Message("give at most {max_layers} depths in km, each below the last", max_layers=MAX_LAYERS)
            )
        return text if tops else None

    @field_validator("dampings")
    @classmethod
    def _positive(cls, text: str) -> str:
        if not 1 <= len(parse_numbers(text)) <= 20 or not all(0.1 <= damping <= 1e5 for damping in parse_numbers(text)):
            raise ValueError(Message("give from 1 to 20 numbers, each from 0.1 to 100000"))
        return text
