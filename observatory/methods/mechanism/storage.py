"""What a search for mechanisms takes from a project, and the mechanisms that it stores."""

from dataclasses import replace
from typing import Any

from catalog.edits.mechanisms import add_run_mechanisms
from catalog.models import Event, Run
from catalog.store.events import Prefetch
from catalog.store.mechanisms import load_reversals
from catalog.store.velocity import model_record
from observatory.methods.base import Inputs, Results
from observatory.methods.mechanism.rays import RayContext
from observatory.methods.mechanism.reversals import upright_picks
from observatory.methods.mechanism.settings import MechanismSettings
from observatory.methods.mechanism.solutions import MechanismSolutions
from observatory.methods.storage import JobContext, Storage

WITH_MOTIONS = Prefetch(arrivals=True, mechanisms=True)


def _load(job: JobContext[MechanismSettings], inputs: Inputs[Any]) -> Inputs[RayContext]:
    keys = [int(event.id) for event in inputs.events]
    rows = list(Event.objects.filter(pk__in=keys).values_list("pk", "preferred_origin", "preferred_origin__run__model"))
    models = {row.pk: model_record(row) for row in job.project.velocity_models.filter(pk__in={row[2] for row in rows})}
    if job.model_id:
        models[job.model_id] = inputs.model
    context = RayContext(
        load_reversals(job.project),
        {str(key): models[model] for key, _, model in rows if model},
        {str(key): origin for key, origin, _ in rows},
        upright_picks(job.project, keys),
    )
    return replace(inputs, project_data=context)


def _store(
    job: JobContext[MechanismSettings], run: Run, inputs: Inputs[RayContext], results: Results[MechanismSolutions]
) -> dict[str, Any]:
    """A composite is kept with each of its events, but is preferred only where an analyst pins it."""
    assert inputs.project_data
    products = results.products
    found = {
        int(event.id): solutions
        for event, solutions in zip(inputs.events, products.solutions, strict=True)
        if solutions
    }
    origins = {key: inputs.project_data.origins[str(key)] for key in found} | dict(
        run.origins.values_list("event_id", "pk")
    )
    events = Event.objects.filter(pk__in=() if products.composite else found)
    offered = events if job.prefer else events.filter(preferred_mechanism=None)
    return {"mechanisms_preferred": add_run_mechanisms(run, found, origins, set(offered.values_list("pk", flat=True)))}


STORAGE = Storage(prefetch=WITH_MOTIONS, load=_load, store=_store)
