"""The magnitudes that a b-value job loads."""

from dataclasses import replace

from catalog.store.events import Prefetch, load_keys
from observatory.methods.b_value.settings import BValueSettings
from observatory.methods.base import Inputs
from observatory.methods.storage import JobContext, Storage


def _with_other_magnitudes(job: JobContext[BValueSettings], inputs: Inputs) -> Inputs:
    """They are loaded only where a type is asked for."""
    if not job.settings.magnitude_type:
        return inputs
    keys = [int(event.id) for event in inputs.events]
    return replace(inputs, events=list(load_keys(keys, False, Prefetch(picks=False, all_magnitudes=True))))


STORAGE = Storage(prefetch=Prefetch(picks=False), load=_with_other_magnitudes)
