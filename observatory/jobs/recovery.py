"""The sweeper, which recovers jobs whose Celery message or worker was lost."""

from datetime import timedelta

from django.db import transaction
from django.db.models.functions import Now

from locator.messages import Message
from observatory.jobs.attempt import HEARTBEAT_S, log_line
from observatory.jobs.models import ACTIVE, TRANSIENT_KINDS, Job, Part, State
from observatory.jobs.queue import send

MAX_ATTEMPTS = 3
HEARTBEAT_TIMEOUT = timedelta(seconds=10 * HEARTBEAT_S)
_TRANSIENT_KEPT_FOR = timedelta(hours=12)


def sweep() -> None:
    with transaction.atomic():
        # A job that is storing its results has its row locked, and is skipped.
        stale = Job.objects.filter(state__in=(State.QUEUED, State.RUNNING), heartbeat__lt=Now() - HEARTBEAT_TIMEOUT)
        jobs = list(stale.select_for_update(skip_locked=True).only("state", "attempts", "queue"))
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
                error = Message.plural(
                    "Its worker was lost {count} time. It may have run out of memory: try a smaller selection.",
                    "Its worker was lost {count} times. It may have run out of memory: try a smaller selection.",
                    job.attempts,
                )
                row.update(state=State.FAILED, token=None, finished=Now(), error=error)
    for job in jobs:
        send(job)
    Job.objects.filter(kind__in=TRANSIENT_KINDS, created__lt=Now() - _TRANSIENT_KEPT_FOR).delete()
    Part.objects.exclude(job__state__in=ACTIVE).delete()
