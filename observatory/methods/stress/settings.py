"""The settings of `stress`, which make its form, its flags and its REST schema."""

from typing import Literal

from observatory.methods.settings import Settings, setting


class StressSettings(Settings):
    method: Literal["iterative", "michael", "dihedra"] = setting(
        "iterative", "Method", "Iterative chooses each fault plane. Michael takes both. Dihedra suits a few mechanisms."
    )
    worst_quality: Literal["A", "B", "C", "D", "E", "F"] = setting(
        "D", "Minimum quality", "Poorer mechanisms are left out. An analyst's, or one with no grade, is always used."
    )
    friction: float = setting(0.6, "Friction", "Decides which plane is nearer to failure.", folded=True, ge=0.05, le=2)
    resamples: int = setting(500, "Resamples", "The number of bootstrap samples.", folded=True, ge=20, le=5000)
    confidence: float = setting(
        0.95,
        "Confidence",
        "The confidence level of the axes' cones and of the shape ratio's interval.",
        folded=True,
        ge=0.5,
        le=0.99,
    )
