"""The settings of `detect`, which make its form, its flags and its REST schema."""

from typing import Any, Literal, Self

from pydantic import model_validator

from catalog.waveforms.patterns import Patterns
from locator.messages import Message
from locator.signal import TriggerBand
from observatory.methods.detect.parameters import CUSTOM_BAND, PRESETS
from observatory.methods.settings import PeriodSettings, setting

_FOLDED: dict[str, Any] = {"folded": True}


class DetectSettings(PeriodSettings):
    preset: Literal["auto", "fuentes"] = setting(
        "auto", "Preset", "Auto watches two bands. Fuentes (2015) is a ratio of 4 at 4 stations in 20 s, above 1 Hz."
    )
    unlocated: Literal["drop", "keep"] = setting(
        "drop",
        "Unlocated coincidences",
        "Coincidences that fit no source: mostly noise, but also tremor and emergent events.",
    )
    station_codes: Patterns = setting("*", "Stations", "Codes with commas between; * and ? are wildcards.", **_FOLDED)
    channels: Patterns = setting(
        "*", "Channels", "Such as ?HZ,HDH. * is every seismic channel and hydrophone.", **_FOLDED
    )
    ratio: float | None = setting(
        None,
        "STA/LTA ratio",
        "The ratio of energies at which a channel triggers. By default 3.5.",
        gt=1,
        le=1000,
        **_FOLDED,
    )
    min_stations: int | None = setting(
        None,
        "Minimum stations",
        "How many must trigger. By default 4, or all of a smaller network.",
        ge=1,
        le=1000,
        **_FOLDED,
    )
    window_s: float | None = setting(
        None,
        "Coincidence window (s)",
        "For unlocated events. By default, the time that P takes to cross the network.",
        gt=0,
        le=120,
        **_FOLDED,
    )
    low_hz: float | None = setting(
        None, "High-pass (Hz)", "The low corner of a single band to trigger on.", ge=0.01, le=1e4, **_FOLDED
    )
    high_hz: float | None = setting(None, "Low-pass (Hz)", "The high corner of that band.", ge=0.02, le=1e4, **_FOLDED)
    sta_s: float | None = setting(None, "STA (s)", "The short window.", ge=0.005, le=60, **_FOLDED)
    lta_s: float | None = setting(None, "LTA (s)", "The long window.", ge=0.05, le=600, **_FOLDED)

    @property
    def bands(self) -> list[TriggerBand]:
        bands = PRESETS[self.preset].bands
        if self.low_hz or self.high_hz:
            corners_hz = CUSTOM_BAND.corners_hz(self.low_hz, self.high_hz)
            windows_s = (bands[0].short_s, bands[0].long_s) if len(bands) == 1 else CUSTOM_BAND.windows_s(*corners_hz)
            bands = [TriggerBand(*corners_hz, *windows_s)]
        return [
            TriggerBand(low, high, self.sta_s or short, self.lta_s or long * (self.sta_s or short) / short)
            for low, high, short, long in bands
        ]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        ratio = self.ratio or PRESETS[self.preset].ratio
        if any(band.low_hz >= band.high_hz for band in self.bands):
            raise ValueError(Message("the low-pass corner must be above the high-pass corner"))
        if any(band.long_s <= ratio * band.short_s for band in self.bands):
            raise ValueError(
                Message(
                    "a ratio of {ratio:g} can be reached only if the LTA is over {ratio:g} times the STA", ratio=ratio
                )
            )
        return self
