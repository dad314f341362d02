"""Running a job: claim it, compute, and store the results in one transaction."""

import logging
import time
from collections.abc import Callable, Mapping
from typing import Any

from django.db import InterfaceError, OperationalError, connection, transaction

from catalog.errors import InputError
from locator.messages import Message
from observatory.jobs.attempt import Attempt, SupersededError, heartbeats, log_line
from observatory.jobs.models import TRANSIENT_KINDS, Job, State
from observatory.methods.base import Progress

logger = logging.getLogger(__name__)

# A handler computes, and returns a function that stores the results and gives the Job's fields that hold them.
Store = Callable[[], dict[str, Any]]
Handler = Callable[[Job, Progress], Store]


def execute(job_id: int, handlers: Mapping[str, Handler]) -> None:
    attempt = Attempt(job_id)
    if not attempt.claim():
        return
    began = time.monotonic()
    try:
        job = Job.objects.select_related("project", "user").get(pk=job_id)
        if job.kind not in handlers:
            raise InputError(Message("This worker knows no job of the kind {kind}.", kind=job.kind))
        with heartbeats(attempt.held()):
            store = handlers[job.kind](job, attempt.progress)
            with transaction.atomic():
                if attempt.held().select_for_update().values_list("pk"):
                    attempt.finish(State.DONE, progress=1.0, **log_line(Message("Done")), **store())
    except SupersededError:
        pass
    except InputError as error:
        attempt.finish(State.FAILED, error=str(error))
    except Exception as error:
        if isinstance(error, OperationalError | InterfaceError) and not _database_answers():
            raise  # the sweeper will queue the job again
        logger.exception("Job %s failed", job_id, extra={"job": job_id})
        cause = (
            str(error)
            if isinstance(error, OSError | OperationalError)
            else f"a fault in Nido ({type(error).__name__}: {error})"
        )
        attempt.finish(State.FAILED, error=f"Nothing was stored, because of {cause}. The worker's log has the details.")
    ended = (
        Job.objects.filter(pk=job_id)
        .exclude(kind__in=TRANSIENT_KINDS)
        .values("kind", "state", "attempts", "project__slug")
    )
    for about in ended:
        logger.info(
            "Job %s: %s",
            job_id,
            about["state"],
            extra={"job": job_id, "elapsed_s": round(time.monotonic() - began, 3), **about},
        )


def _database_answers() -> bool:
    return connection.connection is not None and connection.is_usable()
