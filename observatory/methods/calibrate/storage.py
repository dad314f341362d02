"""The scale and the reference magnitudes that a calibration takes from a project."""

from dataclasses import replace
from typing import Any

from catalog.models import Magnitude
from catalog.records import MagnitudeRecord
from catalog.store.events import Prefetch
from observatory.methods.base import Inputs
from observatory.methods.calibrate.settings import CalibrateSettings
from observatory.methods.magnitude.run import ScaleContext
from observatory.methods.magnitude.storage import load_scale
from observatory.methods.storage import JobContext, Storage


def _load_references(job: JobContext[CalibrateSettings], inputs: Inputs[Any]) -> Inputs[ScaleContext]:
    """Of an event's imported magnitudes, the one that it prefers comes first, and then the earliest."""
    inputs = load_scale(job, inputs)
    if job.settings.reference == "preferred":
        return inputs
    keys = [int(event.id) for event in inputs.events]
    rows = Magnitude.objects.filter(event_id__in=keys, scale__isnull=True).order_by("id")
    imported: dict[str, list[MagnitudeRecord]] = {event.id: [] for event in inputs.events}
    for event, key, preferred, value, kind in rows.values_list(
        "event_id", "id", "event__preferred_magnitude", "value", "type"
    ):
        magnitudes = imported[str(event)]
        magnitudes.insert(0 if key == preferred else len(magnitudes), MagnitudeRecord(value=value, type=kind))
    return replace(inputs, events=[replace(event, magnitudes=tuple(imported[event.id])) for event in inputs.events])


STORAGE = Storage(prefetch=Prefetch(amplitudes=True), load=_load_references)
