"""The settings of `detect`, which make its form, its flags and its REST schema."""

from collections.abc import Sequence
from typing import Any, Literal, Self

from pydantic import model_validator

from catalog.waveforms.patterns import Patterns
from locator.signal import DEFAULT_BANDS, TriggerBand
from observatory.methods.settings import PeriodSettings, setting

# The ratio, the stations, the window in seconds, and the bands.
PRESETS: dict[str, tuple[float, int, float | None, Sequence[TriggerBand]]] = {
    "auto": (3.5, 4, None, DEFAULT_BANDS),
    "fuentes": (4.0, 4, 20.0, (TriggerBand(1.0, 1e4, 1.0, 30.0),)),
}
_FOLDED: dict[str, Any] = {"folded": True}


class DetectSettings(PeriodSettings):
    preset: Literal["auto", "fuentes"] = setting(
        "auto", "Preset", "Auto watches two bands. Fuentes (2015) is a ratio of 4 at 4 stations in 20 s, above 1 Hz."
    )
    unlocated: Literal["drop", "keep"] = setting(
        "drop", "Unlocated", "Coincidences that fit no source: mostly noise, but also tremor and emergent events."
    )
    station_codes: Patterns = setting("*", "Stations", "Codes with commas; * and ? are wildcards.", **_FOLDED)
    channels: Patterns = setting("*", "Channels", "Such as ?HZ,HDH. * is every seismic one and hydrophone.", **_FOLDED)
    ratio: float | None = setting(None, "STA/LTA ratio", "Of energies. Auto: 3.5.", gt=1, le=1000, **_FOLDED)
    min_stations: int | None = setting(
        None, "Least stations", "That must trigger. Auto: 4, or all of a smaller network.", ge=1, le=1000, **_FOLDED
    )
    window_s: float | None = setting(
        None, "Coincidence (s)", "For unlocated events. Auto: as P crosses the network.", gt=0, le=120, **_FOLDED
    )
    low_hz: float | None = setting(None, "High-pass (Hz)", "Watch one band, from here.", ge=0.01, le=1e4, **_FOLDED)
    high_hz: float | None = setting(None, "Low-pass (Hz)", "Up to here.", ge=0.02, le=1e4, **_FOLDED)
    sta_s: float | None = setting(None, "STA (s)", "The short window.", ge=0.005, le=60, **_FOLDED)
    lta_s: float | None = setting(None, "LTA (s)", "The long window.", ge=0.05, le=600, **_FOLDED)

    @property
    def bands(self) -> list[TriggerBand]:
        bands = PRESETS[self.preset][3]
        if self.low_hz or self.high_hz:
            low_hz, high_hz = self.low_hz or min(1.0, (self.high_hz or 4) / 4), self.high_hz or 1e4
            short_s = min(max(4 / max(min(high_hz, 30) - low_hz, low_hz), 0.25), 30)
            bands = [TriggerBand(low_hz, high_hz, *(bands[0][2:] if not bands[1:] else (short_s, 20 * short_s)))]
        return [
            TriggerBand(low, high, self.sta_s or short, self.lta_s or long * (self.sta_s or short) / short)
            for low, high, short, long in bands
        ]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        ratio = self.ratio or PRESETS[self.preset][0]
        if any(band.low_hz >= band.high_hz for band in self.bands):
            raise ValueError("the low-pass corner must be above the high-pass corner")
        if any(band.long_s <= ratio * band.short_s for band in self.bands):
            raise ValueError(f"a ratio of {ratio:g} can be reached only if the LTA is over {ratio:g} times the STA")
        return self
