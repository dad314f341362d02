"""A relocation loads all the differential times between its events."""

from dataclasses import replace
from typing import Any

from catalog.store.differences import load_differences
from observatory.methods.base import Inputs
from observatory.methods.storage import JobContext, Storage


def with_differential_times(job: JobContext[Any], inputs: Inputs) -> Inputs:
    return replace(inputs, differences=load_differences([int(event.id) for event in inputs.events], None))


STORAGE = Storage(load=with_differential_times)
