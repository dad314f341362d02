"""The parameters of the three services. They give both the checks on a query and the WADL."""

from collections.abc import Iterable
from datetime import datetime
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from catalog.records.times import Moment
from catalog.waveforms.patterns import Streams
from observatory.access.callers import RefusalError
from observatory.fields import problems

ALIASES = {
    **{name[:3]: name for name in ("network", "station", "location", "channel", "latitude", "longitude")},
    **{name[:6]: name for name in ("minlatitude", "maxlatitude", "minlongitude", "maxlongitude")},
    "minmag": "minmagnitude",
    "maxmag": "maxmagnitude",
    "magtype": "magnitudetype",
    "start": "starttime",
    "end": "endtime",
}
_LOWER = BeforeValidator(str.lower)
_TEXT: dict[str, Any] = {"max_length": 100_000, "pattern": r"^[^\x00]*$"}


class Parameters(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    starttime: Moment | None = None
    endtime: Moment | None = None
    nodata: Literal["204", "404"] = "204"

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        pairs = [("starttime", "endtime")]
        pairs += [(f"min{quantity}", f"max{quantity}") for quantity in ("latitude", "radius", "depth", "magnitude")]
        for low, high in pairs:
            minimum, maximum = getattr(self, low, None), getattr(self, high, None)
            if minimum is not None and maximum is not None and minimum > maximum:
                raise ValueError(f"{low} is beyond {high}")
        return self


class Region(Parameters):
    """A box whose west side is east of its east side crosses the date line."""

    minlatitude: float = Field(-90, ge=-90, le=90)
    maxlatitude: float = Field(90, ge=-90, le=90)
    minlongitude: float = Field(-180, ge=-360, le=360)
    maxlongitude: float = Field(180, ge=-360, le=360)
    latitude: float = Field(0, ge=-90, le=90)
    longitude: float = Field(0, ge=-360, le=360)
    minradius: float = Field(0, ge=0, le=180)
    maxradius: float = Field(180, ge=0, le=180)
    updatedafter: Moment | None = None
    format: Annotated[Literal["xml", "text"], _LOWER] = "xml"


class EventParameters(Region):
    mindepth: float | None = None
    maxdepth: float | None = None
    minmagnitude: float | None = None
    maxmagnitude: float | None = None
    magnitudetype: str | None = Field(None, **_TEXT)
    eventtype: str | None = Field(None, max_length=2000, pattern=r"^[\w *?,-]*$")
    includeallorigins: bool = False
    includeallmagnitudes: bool = False
    includearrivals: bool = False
    eventid: str | None = Field(None, **_TEXT)
    limit: int | None = Field(None, ge=1, le=2**31)
    offset: int = Field(1, ge=1, le=2**31)
    orderby: Annotated[Literal["time", "time-asc", "magnitude", "magnitude-asc"], _LOWER] = "time"
    catalog: str | None = Field(None, **_TEXT)
    contributor: str | None = Field(None, **_TEXT)


class StationParameters(Region, Streams):
    startbefore: Moment | None = None
    startafter: Moment | None = None
    endbefore: Moment | None = None
    endafter: Moment | None = None
    level: Annotated[Literal["network", "station", "channel", "response"], _LOWER] = "station"
    includerestricted: bool = True
    includeavailability: bool = False
    matchtimeseries: bool = False


class DataParameters(Parameters, Streams):
    quality: Annotated[Literal["D", "R", "Q", "M", "B", "*", "?"], BeforeValidator(str.upper)] = "B"
    minimumlength: float = Field(0, ge=0)
    longestonly: bool = False
    format: Annotated[Literal["miniseed", "mseed"], _LOWER] = "miniseed"


Kind = TypeVar("Kind", bound=Parameters)
Line = tuple[Streams, datetime | None, datetime | None]
MAX_LINES = 10_000


class _Line(Parameters, Streams):
    pass


def parse(kind: type[Kind], pairs: Iterable[tuple[str, str]]) -> Kind:
    given: dict[str, str] = {}
    for name, value in pairs:
        name = ALIASES.get(name.strip().lower(), name.strip().lower())
        if name not in kind.model_fields:
            raise RefusalError(400, f"There is no parameter '{name[:40]}'.")
        if name in given:
            raise RefusalError(400, f"The parameter '{name}' is given twice.")
        given[name] = value.strip()
    try:
        return kind(**given)
    except ValidationError as error:
        raise RefusalError(
            400, "\n".join(f"{name}: {text}".lstrip(": ") for name, text in problems(error).items())
        ) from None


def parse_bulk(kind: type[Kind], body: bytes) -> tuple[Kind, list[Line]]:
    """Lines of name=value, then lines of network, station, location, channel, start and end. A time of * is open."""
    rows = [
        (number, line)
        for number, line in enumerate(body.decode("utf-8-sig", "replace").splitlines(), 1)
        if line.strip()
    ]
    parameters = parse(kind, (line.partition("=")[::2] for _, line in rows if "=" in line))
    if len(rows) > MAX_LINES:
        raise RefusalError(413, f"A request may have {MAX_LINES:,} lines.")
    lines: list[Line] = []
    for number, line in (row for row in rows if "=" not in row[1]):
        names = (*Streams.model_fields, "starttime", "endtime")
        words = line.split()
        try:
            if len(words) not in (4, 6):
                raise RefusalError(400, "Give a network, a station, a location, a channel, a start and an end.")
            selected = parse(_Line, (pair for pair in zip(names, words, strict=False) if pair[1] != "*"))
        except RefusalError as refusal:
            raise RefusalError(400, f"Line {number}: {refusal}") from None
        lines.append((selected, selected.starttime or parameters.starttime, selected.endtime or parameters.endtime))
    if not lines:
        raise RefusalError(400, "The request has no line that selects anything.")
    return parameters, lines
