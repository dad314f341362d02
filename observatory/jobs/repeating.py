"""Running again what made a run."""

from django.contrib.auth.models import User
from pydantic import ValidationError

from catalog.errors import InputError
from catalog.models import Event, Run
from catalog.query.selection import Selection
from observatory.jobs.models import Job
from observatory.jobs.submitting import submit_run
from observatory.methods.registry import METHODS


def run_again(run: Run, user: User, event: Event | None = None) -> Job:
    """With the same settings and starting model, on today's picks and stations. It is not made preferred.

    It is repeated for one event only if its method allows that. Most solve for their events together.
    """
    job, method = Job.objects.filter(run=run).first(), METHODS.get(run.method)
    key = event.pk if event and method and method.repeats_for_one_event else None
    if not job:  # an analyst committed it
        key = run.origins.values_list("event_id", flat=True).first()
    if not method or not (job or key):
        raise InputError("This run was not made by a method that can be run again.")
    try:
        settings = method.settings(**run.settings)
        selection = Selection(**(job.parameters["selection"] if job and not key else {"event": key}))
    except ValidationError:
        raise InputError("This version of Nido no longer takes the settings of that run.") from None
    return submit_run(run.project, user, method, settings, selection, run.start_model or run.model, False)
