"""What mechanisms and stress take from a project, and the mechanisms that they leave in it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from catalog.edits.mechanisms import add_run_mechanisms
from catalog.models import Channel, Event, Pick, Project, Run
from catalog.store.events import Prefetch
from catalog.store.mechanisms import load_reversals
from catalog.store.velocity import model_record
from observatory.jobs.keepers.base import Keeper
from observatory.jobs.models import Job
from observatory.methods.base import Inputs, Results
from observatory.methods.mechanism_rays import Kept
from observatory.methods.mechanism_tables import Found

WITH_MOTIONS = Prefetch(arrivals=True, mechanisms=True)


def downward_verticals(project: Project) -> Any:
    return Channel.objects.filter(station__project=project, dip_deg__gt=60)


def upright_picks(project: Project, events: Sequence[int]) -> frozenset[str]:
    """At stations with a downward vertical, the picks whose polarity was read in the picker, which turns it over.

    A polarity that an edit only carried over from an imported pick is not among them.
    """
    picks = Pick.objects.filter(event_id__in=events, station__in=downward_verticals(project).values("station__code"))
    polarities, upright = dict[int | None, str](), set[int | None]()
    for key, before, polarity, user in picks.order_by("id").values_list("id", "supersedes_id", "polarity", "user_id"):
        polarities[key] = polarity
        carried_over = polarities.get(before) == polarity
        if (carried_over and before in upright) or (user and not carried_over):
            upright.add(key)
    return frozenset(map(str, upright))


def _load(job: Job, inputs: Inputs) -> Inputs:
    keys = [int(event.id) for event in inputs.events]
    rows = list(Event.objects.filter(pk__in=keys).values_list("pk", "preferred_origin", "preferred_origin__run__model"))
    models = {row.pk: model_record(row) for row in job.project.velocity_models.filter(pk__in={row[2] for row in rows})}
    models[job.parameters["model"]] = inputs.model
    kept = Kept(
        load_reversals(job.project),
        {str(key): models[model] for key, _, model in rows if model},
        {str(key): origin for key, origin, _ in rows},
        upright_picks(job.project, keys),
    )
    return replace(inputs, kept=kept)


def _store(job: Job, run: Run, inputs: Inputs, results: Results) -> dict[str, Any]:
    """A composite is kept with each of its events, but is preferred only where an analyst pins it."""
    products: Found = results.products
    found = {int(event.id): own for event, own in zip(inputs.events, products.solutions, strict=True) if own}
    origins = {key: inputs.kept.origins[str(key)] for key in found} | dict(run.origins.values_list("event_id", "pk"))
    events = Event.objects.filter(pk__in=() if products.composite else found)
    offered = events if job.parameters["prefer"] else events.filter(preferred_mechanism=None)
    return {"mechanisms_preferred": add_run_mechanisms(run, found, origins, set(offered.values_list("pk", flat=True)))}


KEEPERS: dict[str, Keeper] = {
    "mechanism": Keeper(WITH_MOTIONS, _load, _store),
    "stress": Keeper(Prefetch(picks=False, mechanisms=True)),
}
