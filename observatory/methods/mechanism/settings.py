"""The settings of `mechanism`, which make its form, its flags and its REST schema."""

from typing import Any, Literal

from observatory.methods.mechanism.rays import RaySettings
from observatory.methods.settings import setting

_ANGLE: dict[str, Any] = {"folded": True, "ge": 0, "le": 90}


class MechanismSettings(RaySettings):
    kind: Literal["single", "composite"] = setting(
        "single", "Kind", "Single solves each event. Composite gives one mechanism for all their polarities."
    )
    min_polarities: int = setting(8, "Minimum polarities", "With fewer there is no solution.", ge=3, le=1000)
    wrong_share: float = setting(
        0.1, "Fraction of wrong polarities", "The fraction of the polarities that you expect to be wrong.", ge=0, le=0.5
    )
    least_wrong: int = setting(
        2,
        "Misfits always allowed",
        "This many may misfit, however few the polarities are. HASH allows 2.",
        folded=True,
        ge=0,
        le=100,
    )
    takeoff_error_deg: float = setting(
        10,
        "Take-off error (°)",
        "The error due to the model. That due to the location is added. An error in the input replaces both.",
        **_ANGLE,
    )
    azimuth_error_deg: float = setting(
        2, "Azimuth error (°)", "The error due to the model, which is used as the take-off error is.", **_ANGLE
    )
    max_distance_km: float | None = setting(
        None, "Maximum distance (km)", "By default 120, or three times the depth if that is more.", folded=True, gt=0
    )
    trials: int = setting(
        30, "Trials", "How many times the angles are drawn at random from their errors.", folded=True, ge=1, le=500
    )
    spacing_deg: float = setting(
        5, "Grid spacing (°)", "The step between the orientations that are tried.", folded=True, ge=2, le=15
    )
    imported_polarities: Literal["trace", "ground"] = setting(
        "trace",
        "Imported polarities",
        "Trace turns over those read on a vertical that points down. Ground takes them as the ground's motion.",
        folded=True,
    )

    @property
    def errors_deg(self) -> tuple[float, float]:
        return self.azimuth_error_deg, self.takeoff_error_deg
