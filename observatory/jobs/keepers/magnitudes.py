"""What the magnitude and calibration jobs take from a project, and leave in it."""

from dataclasses import replace
from typing import Any

from django.db.models.functions import Now

from catalog.edits.amplitudes import add_measured
from catalog.edits.magnitudes import lock_events
from catalog.edits.scales import scale_named
from catalog.magnitudes.scales import Scale
from catalog.models import Event, JournalEntry, Magnitude, Run
from catalog.records import MagnitudeRecord
from catalog.store.events import Prefetch
from catalog.store.magnitudes import Sizing, compute, sizings
from observatory.jobs.keepers.base import Keeper
from observatory.jobs.models import Job
from observatory.methods.base import Inputs, Results
from observatory.methods.magnitude import Kept, Outcome


def _scale(job: Job) -> Scale:
    settings = job.parameters["settings"]
    return scale_named(job.project, settings["own_scale"] or settings["scale"].removeprefix("default"))


def _kept(job: Job, scale: Scale, inputs: Inputs) -> Kept:
    keys = [int(event.id) for event in inputs.events]
    manual = sizings(Magnitude.objects.filter(event_id__in=keys, manual=True, superseded=False))
    alike = [
        each
        for each in manual
        if each.scale.kind == scale.kind and {each.scale.component, scale.component} != {"horizontal", "vertical"}
    ]
    keep = job.parameters["settings"].get("analysts") == "keep"
    closed = {str(each.event) for each in manual if keep and each.scale.name == scale.name}
    return Kept(scale, {str(each.event) for each in alike}, closed)


def _load(job: Job, inputs: Inputs) -> Inputs:
    return replace(inputs, kept=_kept(job, _scale(job), inputs))


def _store(job: Job, run: Run, inputs: Inputs, results: Results) -> dict[str, Any]:
    """The magnitudes are computed once more under lock, since origins and amplitudes may have changed meanwhile."""
    scale, settings = inputs.kept.scale, job.parameters["settings"]
    lock_events([int(event.id) for event in inputs.events])
    kept = _kept(job, scale, inputs)
    outcomes = {
        int(event.id): outcome
        for event, outcome in zip(inputs.events, results.products, strict=True)
        if isinstance(outcome, Outcome) and event.id not in kept.closed
    }
    add_measured({key: each.fresh.amplitudes for key, each in outcomes.items() if str(key) not in kept.reviewed})
    rule, replacing = settings["make_preferred"], settings["analysts"] == "replace"
    prefer = rule == "yes" or (rule != "no" and scale.name == scale_named(job.project).name)
    events = Event.objects.filter(pk__in=outcomes)
    wanted = [
        Sizing(
            key,
            scale,
            run.pk,
            displaced=old,
            unmeasured=outcomes[key].fresh.unmeasured,
            prefer=(prefer and (replacing or not manual)) or (old is None and rule != "no"),
        )
        for key, old, manual in events.values_list("pk", "preferred_magnitude", "preferred_magnitude__manual")
    ]
    made = compute(job.project, wanted)
    entries = (
        JournalEntry(
            project=job.project,
            event_id=each.event,
            user=job.user,
            action="magnitude added",
            summary=f"{scale.label}, run {run.pk}",
            detail={"magnitude": each.key},
        )
        for each in made
    )
    JournalEntry.objects.bulk_create(entries, batch_size=2000)
    events.update(updated=Now())
    return {"magnitudes": len(made), "preferred": events.filter(preferred_magnitude__run=run).count()}


def _load_references(job: Job, inputs: Inputs) -> Inputs:
    """Of an event's imported magnitudes, the one that it prefers comes first, and then the earliest."""
    inputs = _load(job, inputs)
    if job.parameters["settings"]["reference"] == "preferred":
        return inputs
    keys = [int(event.id) for event in inputs.events]
    rows = Magnitude.objects.filter(event_id__in=keys, scale__isnull=True).order_by("id")
    imported: dict[str, list[MagnitudeRecord]] = {event.id: [] for event in inputs.events}
    for event, key, preferred, value, kind in rows.values_list(
        "event_id", "id", "event__preferred_magnitude", "value", "type"
    ):
        own = imported[str(event)]
        own.insert(0 if key == preferred else len(own), MagnitudeRecord(value=value, type=kind))
    return replace(inputs, events=[replace(each, magnitudes=tuple(imported[each.id])) for each in inputs.events])


KEEPERS = {
    "magnitude": Keeper(Prefetch(amplitudes=True), _load, _store),
    "calibrate": Keeper(Prefetch(amplitudes=True), _load_references),
}
