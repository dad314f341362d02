"""Magnitude scales: what each measures, and its equation."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from catalog.records import CODE_LENGTH, AmplitudeRecord
from catalog.records.changes import field_value
from locator.messages import Message

_METRES = {"nm": 1e-9, "um": 1e-6, "mm": 1e-3, "m": 1.0}
# For each kind of amplitude, its units with their factors to SI.
UNITS = {
    "wood-anderson": _METRES,
    "displacement": _METRES,
    "velocity": {f"{name}/s": factor for name, factor in _METRES.items()},
    "counts": {"counts": 1.0},
    "coda": {"s": 1.0},
}

Kind = Literal["wood-anderson", "displacement", "velocity", "counts", "coda"]
Unit = Literal["nm", "um", "mm", "m", "nm/s", "um/s", "mm/s", "m/s", "counts", "s"]
Peak = Literal["zero-to-peak", "half peak-to-peak", "peak-to-peak"]
_TEXT = r"^[^\x00-\x1f]*$"
_Station = Annotated[str, Field(min_length=1, max_length=CODE_LENGTH, pattern=_TEXT)]


def check_unit(kind: str, unit: str) -> None:
    if unit not in UNITS[kind]:
        raise ValueError(
            Message(
                "the unit of {kind} is one of {units}",
                kind=Message.term(kind),
                units=Message.joined(field_value("unit", name) for name in UNITS[kind]),
            )
        )


class Scale(BaseModel):
    """M = a log A + b log Δ + c Δ + d + the station's correction, with Δ in km. The defaults are IASPEI's ML."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, str_strip_whitespace=True)

    name: str = Field(title="Name", min_length=1, max_length=80, pattern=_TEXT)
    type: str = Field(
        "ML", title="Type", description="As catalogues show it.", min_length=1, max_length=CODE_LENGTH, pattern=_TEXT
    )
    a: float = Field(1.0, title="a", description="Times log A.", ge=-100, le=100)
    b: float = Field(1.11, title="b", description="Times log Δ.", ge=-100, le=100)
    c: float = Field(0.00189, title="c", description="Times Δ, in km.", ge=-100, le=100)
    d: float = Field(-2.09, title="d", description="The constant.", ge=-100, le=100)
    kind: Kind = Field("wood-anderson", title="Kind of amplitude", description="For a coda, A is its duration from P.")
    component: Literal["horizontal", "vertical", "any"] = Field("horizontal", title="Component")
    unit: Unit = Field("nm", title="Unit of A")
    gain: float = Field(1.0, title="Gain", description="The magnification in A, such as 2080.", ge=1e-6, le=1e12)
    peak: Peak = Field("zero-to-peak", title="Peak")
    high_pass_hz: float = Field(
        0.5, title="High-pass (Hz)", description="Applied when the response is removed.", ge=0.01, le=20
    )
    distance: Literal["hypocentral", "epicentral"] = Field("hypocentral", title="Kind of distance")
    min_distance_km: float = Field(0.0, title="Minimum Δ (km)", ge=0, le=20_000)
    max_distance_km: float = Field(1000.0, title="Maximum Δ (km)", gt=0, le=20_000)
    average: Literal["median", "mean"] = Field(
        "median", title="Average", description="Of the stations, without outliers."
    )
    corrections: dict[_Station, Annotated[float, Field(ge=-10, le=10)]] = Field(
        default_factory=dict,
        title="Station corrections",
        description="On each line, a station and what is added to its magnitudes, such as CH1 -0.15.",
        json_schema_extra={"lines": True},
    )
    version: int = Field(
        0, title="Version", description="0 for a preset.", ge=0, lt=2**31, json_schema_extra={"hidden": True}
    )

    @field_validator("corrections", mode="before")
    @classmethod
    def _from_lines(cls, given: Any) -> Any:
        if not isinstance(given, str):
            return given
        corrections = {}
        for number, line in enumerate(given.splitlines(), 1):
            if not line.strip():
                continue
            if not (found := re.fullmatch(r"\s*([^\s,;]{1,16})[\s,;]+([-+−]?(?:\d(?:[.,]\d*)?|\.\d+))\s*", line)):
                raise ValueError(Message("line {number} is not a station and a number under 10", number=number))
            if found[1] in corrections:
                raise ValueError(Message("line {number} gives {station} again", number=number, station=found[1]))
            corrections[found[1]] = float(found[2].replace("−", "-").replace(",", "."))
        return corrections

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_unit(self.kind, self.unit)
        if self.max_distance_km <= self.min_distance_km:
            raise ValueError(Message("the maximum distance must exceed the minimum"))
        return self

    @property
    def label(self) -> str:
        return f"{self.name} v{self.version}" if self.version else self.name

    @property
    def coefficients(self) -> tuple[float, float, float, float]:
        return self.a, self.b, self.c, self.d

    @property
    def equation(self) -> str:
        terms = zip(self.coefficients, (" log A", " log Δ", " Δ", ""), strict=True)
        text = " ".join(f"{'−' if value < 0 else '+'} {abs(value):.5g}{term}" for value, term in terms if value)
        return f"{self.type} = {re.sub(r'(?<= )1 (?=log)', '', text).removeprefix('+ ') or 0}"

    def amplitude(self, reading: AmplitudeRecord) -> float | None:
        """A reading as this scale's A, or None if its unit does not fit. Peak-to-peak is twice zero-to-peak."""
        factors = UNITS[self.kind]
        if reading.unit not in factors or reading.gain <= 0:
            return None
        value = reading.value * factors[reading.unit] / factors[self.unit]
        if self.kind == "coda":
            return value
        peak_factor: float = 2 ** ((self.peak == "peak-to-peak") - (reading.peak == "peak-to-peak"))
        return value * self.gain / reading.gain * peak_factor
