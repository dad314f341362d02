"""What a method's job loads from a project and stores in it, besides events, origins and models."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Generic

from django.contrib.auth.models import User

from catalog.models import Project, Run
from catalog.store.events import Prefetch
from observatory.methods.base import AnyMethod, Inputs, ProductsT, ProjectDataT, Results, SettingsT
from observatory.methods.registry import optional_part


@dataclass(frozen=True)
class JobContext(Generic[SettingsT]):
    """What a job was asked to do, and by whom."""

    project: Project
    user: User | None
    settings: SettingsT
    model_id: int | None
    prefer: bool  # whether its results are to become the preferred ones


@dataclass(frozen=True, kw_only=True)
class Storage(Generic[SettingsT, ProjectDataT, ProductsT]):
    prefetch: Prefetch = field(default_factory=Prefetch)  # how much of each selected event to load
    # Completes the inputs, which come with their events, stations, model and waveforms.
    load: Callable[[JobContext[SettingsT], Inputs[Any]], Inputs[ProjectDataT]] | None = None
    # Called in the job's one transaction, once the run and its origins are saved. It gives entries for `Job.result`.
    store: Callable[[JobContext[SettingsT], Run, Inputs[ProjectDataT], Results[ProductsT]], dict[str, Any]] | None = (
        None
    )


def storage_of(method: AnyMethod) -> Storage[Any, Any, Any]:
    return optional_part(method, "storage", "STORAGE") or Storage()
