"""What a method is. It is defined once, and the browser, the jobs and the command line all run that definition."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Protocol, Self

from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field, model_validator

from catalog.records import DifferencesRecord, EventRecord, ModelRecord, OriginRecord, StationRecord
from catalog.records.contents import Contents
from catalog.records.times import LastMoment, Moment, optional_seconds
from catalog.waveforms.recordings import Recordings, Spooled
from locator.parallel import parallel_map
from locator.traveltime import LayeredModel

Curves = Sequence[Sequence[float]]

# What a method that needs no model is given.
NO_MODEL = ModelRecord(name="no model", velocities=LayeredModel((0.0,), (6.0,)))


class Settings(BaseModel):
    """A method's settings. Their titles, help, bounds and defaults make its form and its flags."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def setting(default: Any, title: str, help: str, *, folded: bool = False, lines: bool = False, **bounds: Any) -> Any:
    """A setting. The form tucks a folded one away."""
    return Field(default, title=title, description=help, json_schema_extra={"folded": folded, "lines": lines}, **bounds)


class PeriodSettings(Settings):
    """Of a method that works on the waveforms of a period, and not on a selection of events."""

    start: Moment | None = setting(None, "From (UTC)", "By default, the first sample.")
    end: LastMoment | None = setting(None, "To (UTC)", "By default, the last.")

    @property
    def period_s(self) -> tuple[float | None, float | None]:
        return optional_seconds(self.start), optional_seconds(self.end)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start and self.end and self.end <= self.start:
            raise ValueError("the end must be after the start")
        return self


class Progress(Protocol):
    """Told how far the work has come, from 0 to 1. It raises if the job was cancelled.

    A message goes to the log. Curves, each an inversion's RMS by iteration, replace those that the job's page draws.
    """

    def __call__(self, share: float, message: str = "", curves: Curves = ()) -> None: ...


def silent(share: float, message: str = "", curves: Curves = ()) -> None:
    pass


@dataclass(frozen=True)
class Inputs:
    events: Sequence[EventRecord]
    stations: Sequence[StationRecord]
    model: ModelRecord
    differences: Sequence[DifferencesRecord] = ()  # for correlation: those already measured, to be passed over
    recordings: Recordings = field(default_factory=Spooled)
    contents: Contents = field(default_factory=Contents)  # all that a command read
    # Maps a function over pieces of work, in order. In a job other workers may take some; see `Sharing`.
    share: Callable[[Callable[[Any], Any], Sequence[Any]], Iterator[Any]] = parallel_map
    kept: Any = None  # what else the method's keeper loads from a project


@dataclass(frozen=True)
class Results:
    outcomes: Sequence[OriginRecord | str | None]  # for each input event: any new origin, or why it was left out
    summary: dict[str, Any] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)  # for the method's own result page
    products: Any = None  # whatever else the method's writer needs
    headline: str = ""  # what a command says at its end, if that is not a count of its events
    model: ModelRecord | None = None  # a new one, in which the new origins lie
    arrays: Mapping[str, NDArray[Any]] = field(default_factory=dict)  # results too large for `details`


class FileFlag(NamedTuple):
    """A further input that a command takes by a flag."""

    name: str
    help: str
    is_there: Callable[[Contents], bool]  # whether what was read holds such a thing


class Sharing(NamedTuple):
    """How other workers do pieces of a job. A piece is plain JSON, and gives the same result whoever does it."""

    prepare: Callable[[Inputs, Any], Callable[[Any], Any]]  # makes the function that the method hands to `share`
    result_type: Any


@dataclass(frozen=True)
class Method:
    name: str
    title: str
    description: str
    settings: type[Settings]
    run: Callable[[Inputs, Any, Progress], Results]
    files: tuple[str, ...]  # what the command writes
    write: Callable[[Path, Inputs, Results], None]
    warm: Callable[[Inputs | None, Any], None] | None = None  # compiles the kernels that these need, or with None all
    file_flags: tuple[FileFlag, ...] = ()
    preview: Callable[[Inputs, Any], dict[str, Any]] | None = None  # figures that the form shows for its settings
    sharing: Sharing | None = None
    locates: bool = True  # whether it gives origins
    takes_model: bool = True
    needs_model: bool = True  # and stations; if it takes one and needs none, it does what it can without
    needs_waveforms: bool = False
    needs_picks: bool = True  # if not, it says itself what its inputs lack
    reads: str = "picks, events or station terms, in any format"  # for the command's help
    needs_responses: bool = False

    @property
    def over_period(self) -> bool:
        return issubclass(self.settings, PeriodSettings)
