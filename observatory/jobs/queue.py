"""Submitting, cancelling and awaiting jobs."""

import logging
import time
from typing import Any

from django.contrib.auth.models import User
from django.db import connection, transaction
from django.db.models.functions import Now
from kombu.exceptions import OperationalError

from catalog.models import Project
from locator.messages import Message
from observatory.jobs.celery import RUN_JOB, app
from observatory.jobs.models import ACTIVE, Job, State

logger = logging.getLogger(__name__)


def submit(
    project: Project, user: User | None, kind: str, title: str, parameters: dict[str, Any], queue: str = "batch"
) -> Job:
    job = Job.objects.create(project=project, user=user, kind=kind, title=title, parameters=parameters, queue=queue)
    transaction.on_commit(lambda: send(job))
    return job


def send(job: Job) -> None:
    try:
        app.send_task(RUN_JOB, (job.pk,), queue=job.queue, ignore_result=True)
    except OperationalError as error:
        logger.warning("Job %s waits for the sweeper, because the broker cannot be reached: %s", job.pk, error)


def cancel(job: Job, user: User) -> bool:
    """Clear the job's token. Its worker then stops at its next progress report, and can store nothing."""
    changes = {
        "state": State.CANCELLED,
        "token": None,
        "finished": Now(),
        "error": Message("Cancelled by {user}.", user=user.username),
    }
    return bool(Job.objects.filter(pk=job.pk, state__in=ACTIVE).update(**changes))


def wait(job: Job, timeout_s: float) -> Job:
    """The job as it is when it ends, or when the time is up."""
    started = time.monotonic()
    active = Job.objects.filter(pk=job.pk, state__in=ACTIVE).values("pk").query.sql_with_params()  # compiled once
    with connection.cursor() as cursor:
        while (waited := time.monotonic() - started) < timeout_s:
            cursor.execute(*active)
            if not cursor.fetchone():
                break
            time.sleep(min(0.008 + 0.1 * waited, 0.25))
    job.refresh_from_db()
    return job
