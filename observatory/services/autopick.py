"""The picker's automatic picks and measurements: a job on one event, which makes no origin and no run."""

from collections.abc import Callable
from typing import Any

from django.contrib.auth.models import User

from catalog.edits.automatic import add_picks
from catalog.errors import InputError
from catalog.models import Event
from locator.messages import Message
from observatory.jobs.models import Job
from observatory.jobs.queue import submit
from observatory.jobs.runs import basic_inputs, selected_events
from observatory.methods.base import Progress
from observatory.methods.classify.run import find_without_repicking
from observatory.methods.pick.run import NO_DATA, pick_event, process_events
from observatory.methods.pick.storage import store_signals, with_windows


def submit_autopick(event: Event, user: User, model: int | None, picks: bool) -> Job:
    """Without `picks`, the signal is only measured."""
    parameters = {"selection": {"event": event.pk}, "model": model, "picks": picks}
    return submit(
        event.project, user, "autopick", Message("Automatic picks of {event}", event=event), parameters, "interactive"
    )


def compute(job: Job, progress: Progress) -> Callable[[], dict[str, Any]]:
    event_id = job.parameters["selection"]["event"]
    picking = job.parameters["picks"]
    inputs = with_windows(basic_inputs(job, selected_events(job)))
    [finding] = process_events(inputs, progress, pick_event if picking else find_without_repicking).findings.values()
    if finding.origin == NO_DATA:
        raise InputError(Message("The archive has no waveforms at this time."))

    def store() -> dict[str, Any]:
        store_signals(job.project, {event_id: finding})
        return {
            "result": {
                "picks": len(add_picks(job.project, job.user, {event_id: finding.picks}, True)) if picking else 0
            }
        }

    return store
