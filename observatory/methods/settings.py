"""How a method declares its settings."""

from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from catalog.records.times import LastMoment, Moment, optional_seconds
from locator.messages import Message


class Settings(BaseModel):
    """A method's settings. Their titles, help, bounds and defaults make its form and its flags."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def setting(default: Any, title: str, help: str, *, folded: bool = False, lines: bool = False, **bounds: Any) -> Any:
    """A setting. The form tucks a folded one away."""
    return Field(default, title=title, description=help, json_schema_extra={"folded": folded, "lines": lines}, **bounds)


class PeriodSettings(Settings):
    """The settings of a method that works on the waveforms of a period."""

    start: Moment | None = setting(None, "From (UTC)", "By default, the first sample.")
    end: LastMoment | None = setting(None, "To (UTC)", "By default, the last sample.")

    @property
    def period_s(self) -> tuple[float | None, float | None]:
        return optional_seconds(self.start), optional_seconds(self.end)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start and self.end and self.end <= self.start:
            raise ValueError(Message("the end must be after the start"))
        return self
