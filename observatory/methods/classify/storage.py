"""Storing the measurements from which the project's rules suggest a class."""

from typing import Any

from catalog.models import Run
from observatory.methods.base import Inputs, Results
from observatory.methods.classify.settings import ClassifySettings
from observatory.methods.pick.recorded import Windows
from observatory.methods.pick.run import PickedEvents
from observatory.methods.pick.storage import findings_by_key, load_windows, store_signals
from observatory.methods.storage import JobContext, Storage


def _store_measures(
    job: JobContext[ClassifySettings], run: Run, inputs: Inputs[Windows], results: Results[PickedEvents]
) -> dict[str, Any]:
    store_signals(job.project, findings_by_key(results))
    return {}


STORAGE = Storage(load=load_windows, store=_store_measures)
