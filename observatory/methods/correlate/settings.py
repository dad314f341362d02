"""The settings of `correlate`, which make its form, its flags and its REST schema."""

from typing import Self

from pydantic import model_validator

from locator.messages import Message
from locator.traveltime import P
from observatory.methods.common.pairs import PairSettings
from observatory.methods.settings import setting

_SAMPLES_PER_CYCLE = 10  # of the highest frequency, in the windows that are compared
_SHARE_BEFORE_PICK = 0.2  # the share of a window that precedes its pick


class CorrelateSettings(PairSettings):
    low_hz: float = setting(2.0, "From (Hz)", "The low corner of the band-pass.", ge=0.01, le=1e4)
    high_hz: float = setting(15.0, "To (Hz)", "The high corner of the band-pass.", ge=0.02, le=1e5)
    p_window_s: float = setting(
        0.8, "P window (s)", "It is cut from the vertical. A fifth of it precedes the pick.", folded=True, gt=0, le=60
    )
    s_window_s: float = setting(
        1.4,
        "S window (s)",
        "It is cut from the horizontals. A fifth of it precedes the pick.",
        folded=True,
        gt=0,
        le=60,
    )
    max_lag_s: float = setting(
        0.3, "Maximum lag (s)", "How far one window may be shifted against the other.", folded=True, gt=0, le=10
    )

    @property
    def recipe(self) -> str:
        """All that a measurement depends on besides its picks."""
        return f"{self.low_hz:g} {self.high_hz:g} {self.p_window_s:g} {self.s_window_s:g} {self.max_lag_s:g}"

    @property
    def rate_hz(self) -> float:
        return _SAMPLES_PER_CYCLE * self.high_hz

    @property
    def margin(self) -> int:
        return max(round(self.max_lag_s * self.rate_hz), 2)

    def lead_s(self, wave: int) -> float:
        """How long before its pick a window begins, with its margin."""
        return _SHARE_BEFORE_PICK * (self.p_window_s if wave == P else self.s_window_s) + self.margin / self.rate_hz

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.low_hz >= self.high_hz:
            raise ValueError(Message("the band's low corner must be below its high one"))
        lengths = [length_s * self.rate_hz for length_s in (self.p_window_s, self.s_window_s, self.max_lag_s)]
        if min(lengths[:2]) < 2 * _SAMPLES_PER_CYCLE or max(lengths) > 20_000:
            raise ValueError(Message("the windows must hold from 2 to 2,000 cycles of the high corner"))
        return self
