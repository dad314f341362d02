"""The sweeper: no job stays queued or running for ever because a message or a worker was lost."""

from datetime import timedelta

from django.db import transaction
from django.db.models.functions import Now

from locator.messages import Message
from observatory.jobs.attempt import HEARTBEAT_S, log_line
from observatory.jobs.models import ACTIVE, TRANSIENT_KINDS, Job, Part, State
from observatory.jobs.queue import send

MAX_ATTEMPTS = 3
SILENCE = timedelta(seconds=10 * HEARTBEAT_S)
_TRANSIENT_KEPT_FOR = timedelta(hours=12)


def sweep() -> None:
    with transaction.atomic():
        # A job that is storing its results holds its row, and is passed over.
        silent = Job.objects.filter(state__in=(State.QUEUED, State.RUNNING), heartbeat__lt=Now() - SILENCE)
        jobs = list(silent.select_for_update(skip_locked=True).only("state", "attempts", "queue"))
        for job in jobs:
            row = Job.objects.filter(pk=job.pk)
            if job.state == State.QUEUED:
                row.update(heartbeat=Now())
            elif job.attempts < MAX_ATTEMPTS:
                row.update(
                    state=State.QUEUED,
                    token=None,
                    heartbeat=Now(),
                    **log_line(Message("The worker fell silent; queued again")),
                )
            else:
                error = (
                    f"Its worker was lost {job.attempts} times. It may have run out of memory: try a smaller selection."
                )
                row.update(state=State.FAILED, token=None, finished=Now(), error=error)
    for job in jobs:
        send(job)
    Job.objects.filter(kind__in=TRANSIENT_KINDS, created__lt=Now() - _TRANSIENT_KEPT_FOR).delete()
    Part.objects.exclude(job__state__in=ACTIVE).delete()
