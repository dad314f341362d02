from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from catalog.models import Run
from catalog.store.events import Prefetch
from observatory.jobs.models import Job
from observatory.methods.base import Inputs, Results


@dataclass(frozen=True)
class Keeper:
    """What a method takes from a project and leaves in it, besides picks and origins."""

    prefetch: Prefetch = Prefetch()  # noqa: RUF009 - it is frozen
    load: Callable[[Job, Inputs], Inputs] = lambda job, inputs: inputs
    # Called in the job's one transaction, once the run is saved. It gives entries for the job's result.
    store: Callable[[Job, Run, Inputs, Results], dict[str, Any]] = lambda job, run, inputs, results: {}
