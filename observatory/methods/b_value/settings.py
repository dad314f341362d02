"""The settings of `b-value`, which make its form, its flags and its REST schema."""

from typing import Literal

from observatory.methods.settings import Settings, setting


class BValueSettings(Settings):
    method: Literal["likelihood", "least-squares"] = setting(
        "likelihood", "Method for the b-value", "Maximum likelihood, or least squares on the cumulative counts."
    )
    completeness: Literal["curvature", "stability"] = setting(
        "curvature", "Method for Mc", "Maximum curvature with its correction, or the stability of b."
    )
    mc: float | None = setting(
        None, "Mc", "A magnitude of completeness of your own, in place of the estimate.", ge=-10, le=10
    )
    include: Literal["earthquakes", "all"] = setting(
        "earthquakes", "Events", "Whether to leave out blasts, other sources and rejected events, or take all."
    )
    magnitude_type: str | None = setting(
        None, "Magnitude type", "Such as ML. By default, each event's preferred magnitude.", folded=True, max_length=16
    )
    bin_width: float | None = setting(
        None, "Bin width", "By default 0.1, or the catalogue's own step if coarser.", folded=True, ge=0.01, le=1
    )
    correction: float = setting(0.2, "Correction to Mc", "Added to Mc by maximum curvature.", folded=True, ge=-1, le=2)
    stability_range: float = setting(
        0.5, "Stability range", "The span of magnitudes over which b must be stable.", folded=True, ge=0.1, le=3
    )
    window_events: int | None = setting(
        None,
        "Events in a window",
        "For the change with time and depth. By default a sixth of those that reach Mc, from 50 to 500.",
        folded=True,
        ge=10,
        le=10**6,
    )
