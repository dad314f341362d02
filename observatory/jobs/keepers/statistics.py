from dataclasses import replace

from catalog.store.events import Prefetch, load_keys
from observatory.jobs.keepers.base import Keeper
from observatory.jobs.models import Job
from observatory.methods.base import Inputs


def _with_other_magnitudes(job: Job, inputs: Inputs) -> Inputs:
    """They are loaded only where a type is asked for."""
    if not job.parameters["settings"].get("magnitude_type"):
        return inputs
    keys = [int(event.id) for event in inputs.events]
    return replace(inputs, events=list(load_keys(keys, False, Prefetch(picks=False, all_magnitudes=True))))


KEEPERS = {"b-value": Keeper(Prefetch(picks=False), _with_other_magnitudes)}
