"""The scale that a magnitude job takes from a project, and the amplitudes and magnitudes that it stores."""

from dataclasses import replace
from typing import Any

from django.db.models.functions import Now

from catalog.edits.amplitudes import add_measured
from catalog.edits.locks import lock_events
from catalog.edits.scales import scale_named
from catalog.magnitudes.scales import Scale
from catalog.models import Event, JournalEntry, Magnitude, Run
from catalog.store.events import Prefetch
from catalog.store.magnitudes import MagnitudeSpec, compute, magnitude_specs
from locator.messages import Message
from observatory.methods.base import Inputs, Results
from observatory.methods.magnitude.run import Outcome, ScaleContext
from observatory.methods.magnitude.settings import MagnitudeSettings
from observatory.methods.storage import JobContext, Storage


def _scale_context(job: JobContext[Any], scale: Scale, inputs: Inputs) -> ScaleContext:
    keys = [int(event.id) for event in inputs.events]
    manual = magnitude_specs(Magnitude.objects.filter(event_id__in=keys, manual=True, superseded=False))
    on_same_amplitudes = [
        spec
        for spec in manual
        if spec.scale.kind == scale.kind and {spec.scale.component, scale.component} != {"horizontal", "vertical"}
    ]
    keep = isinstance(job.settings, MagnitudeSettings) and job.settings.analysts == "keep"
    closed = {str(spec.event) for spec in manual if keep and spec.scale.name == scale.name}
    return ScaleContext(scale, {str(spec.event) for spec in on_same_amplitudes}, closed)


def load_scale(job: JobContext[Any], inputs: Inputs[Any]) -> Inputs[ScaleContext]:
    scale = scale_named(job.project, job.settings.own_scale or job.settings.scale.removeprefix("default"))
    return replace(inputs, project_data=_scale_context(job, scale, inputs))


def _store(
    job: JobContext[MagnitudeSettings], run: Run, inputs: Inputs[ScaleContext], results: Results[list[Outcome | str]]
) -> dict[str, Any]:
    """The magnitudes are computed once more under lock, since origins and amplitudes may have changed meanwhile."""
    assert inputs.project_data
    scale = inputs.project_data.scale
    lock_events([int(event.id) for event in inputs.events])
    context = _scale_context(job, scale, inputs)
    outcomes = {
        int(event.id): outcome
        for event, outcome in zip(inputs.events, results.products, strict=True)
        if isinstance(outcome, Outcome) and event.id not in context.closed
    }
    add_measured(
        {key: outcome.measured.amplitudes for key, outcome in outcomes.items() if str(key) not in context.reviewed}
    )
    rule = job.settings.make_preferred
    replacing = job.settings.analysts == "replace"
    prefer = rule == "yes" or (rule != "no" and scale.name == scale_named(job.project).name)
    events = Event.objects.filter(pk__in=outcomes)
    wanted = [
        MagnitudeSpec(
            key,
            scale,
            run.pk,
            displaced=old,
            unmeasured=outcomes[key].measured.unmeasured,
            prefer=(prefer and (replacing or not manual)) or (old is None and rule != "no"),
        )
        for key, old, manual in events.values_list("pk", "preferred_magnitude", "preferred_magnitude__manual")
    ]
    stored = compute(job.project, wanted)
    entries = (
        JournalEntry(
            project=job.project,
            event_id=magnitude.event,
            user=job.user,
            action=Message("magnitude added"),
            summary=Message("{scale}, run {number}", scale=scale.label, number=run.pk),
            detail={"magnitude": magnitude.key},
        )
        for magnitude in stored
    )
    JournalEntry.objects.bulk_create(entries, batch_size=2000)
    events.update(updated=Now())
    return {"magnitudes": len(stored), "preferred": events.filter(preferred_magnitude__run=run).count()}


STORAGE = Storage(prefetch=Prefetch(amplitudes=True), load=load_scale, store=_store)
