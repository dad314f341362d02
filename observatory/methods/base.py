"""What a method is. It is defined once, and the browser, the jobs and the command line all run that definition."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from pydantic import BaseModel, ConfigDict, Field

from catalog.records import EventRecord, ModelRecord, OriginRecord, StationRecord


class Settings(BaseModel):
    """A method's settings. Their titles, help, bounds and defaults make its form and its flags."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def setting(default: Any, title: str, help: str, *, folded: bool = False, **bounds: Any) -> Any:
    """A setting. The form tucks a folded one away."""
    return Field(default, title=title, description=help, json_schema_extra={"folded": folded}, **bounds)


class Progress(Protocol):
    """Told how far the work has come, from 0 to 1. It raises if the job was cancelled. A message goes to the log."""

    def __call__(self, share: float, message: str = "") -> None: ...


def silent(share: float, message: str = "") -> None:
    pass


@dataclass(frozen=True)
class Inputs:
    events: Sequence[EventRecord]
    stations: Sequence[StationRecord]
    model: ModelRecord


@dataclass(frozen=True)
class Results:
    outcomes: Sequence[OriginRecord | str]  # for each input event, its new origin or the reason why it has none
    summary: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Method:
    name: str
    title: str
    description: str
    settings: type[Settings]
    run: Callable[[Inputs, Any, Progress], Results]
    files: tuple[str, ...]  # what the command writes
    write: Callable[[Path, Inputs, Results], None]
    warm: Callable[[Inputs | None, Any], None]  # compiles or loads the kernels that these need, or with None all
