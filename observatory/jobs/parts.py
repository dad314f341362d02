"""Sharing a job's work among workers.

The worker that holds the job writes its pieces as Part rows, and works through them. Idle workers take some too, one
piece for each Celery message, so that other jobs get their turn. A piece always gives the same result, so no harm is
done if it is computed twice or its worker is lost. Finished pieces are kept for the job's next attempt.
"""

import contextlib
import json
import os
import socket
import time
from collections.abc import Callable, Iterator, Sequence
from datetime import timedelta
from functools import cache
from typing import Any

from django.db import transaction
from django.db.models import Count, Q
from django.db.models.functions import Now
from kombu.exceptions import OperationalError
from pydantic import ConfigDict, TypeAdapter

from catalog.errors import InputError
from catalog.messages import collect, restore
from observatory.jobs.attempt import HEARTBEAT_S, SupersededError, heartbeats
from observatory.jobs.celery import HELP_JOB, app
from observatory.jobs.models import Job, Part, State

Work = Callable[[Any], bytes]
MAX_INVITATIONS = 16
_HEARTBEAT_TIMEOUT = timedelta(seconds=5 * HEARTBEAT_S)


def _claim_part(job_id: int) -> Part | None:
    """Claim the first unfinished piece that no live worker holds."""
    with transaction.atomic():
        free = Part.objects.filter(
            Q(heartbeat=None) | Q(heartbeat__lt=Now() - _HEARTBEAT_TIMEOUT), job=job_id, result=None
        )
        if part := free.order_by("number").select_for_update(skip_locked=True).first():
            Part.objects.filter(pk=part.pk).update(holder=f"{socket.gethostname()}:{os.getpid()}", heartbeat=Now())
        return part


def _compute_part(part: Part, work: Work) -> None:
    row = Part.objects.filter(pk=part.pk, result=None)
    try:
        with heartbeats(row):
            row.update(result=work(part.work))
    except Exception:
        row.update(heartbeat=None)
        raise


def _invite_worker(job_id: int) -> None:
    with contextlib.suppress(OperationalError):  # without a broker, the job's own worker does every piece
        app.send_task(HELP_JOB, (job_id,), queue="batch", expires=3600, ignore_result=True)


@cache
def _adapter(result_type: Any) -> TypeAdapter[Any]:
    return TypeAdapter(tuple[result_type], config=ConfigDict(ser_json_inf_nan="constants"))


def encoded(work: Callable[[Any], Any], result_type: Any) -> Work:
    """A piece's result is a line of JSON, and a second line with the ids of its messages."""

    def work_and_encode(piece: Any) -> bytes:
        result = work(piece)
        return _adapter(result_type).dump_json((result,)) + b"\n" + json.dumps(collect(result)).encode()

    return work_and_encode


def _decoded(stored: bytes, result_type: Any) -> Any:
    result, _, index = stored.partition(b"\n")
    return restore(_adapter(result_type).validate_json(result)[0], json.loads(index or b"{}"))


def shared(job: Job, result_type: Any, work: Callable[[Any], Any], pieces: Sequence[Any]) -> Iterator[Any]:
    """Map `work` over the pieces, with the help of idle workers. The results are yielded in order."""
    if len(pieces) < 2:
        yield from map(work, pieces)
        return
    wanted = json.loads(json.dumps(pieces))
    if list(job.parts.order_by("number").values_list("work", flat=True)) != wanted:
        job.parts.all().delete()
        Part.objects.bulk_create(
            (Part(job=job, number=number, work=piece) for number, piece in enumerate(wanted)), 2000
        )
    for _ in range(min(len(pieces) - 1, MAX_INVITATIONS)):
        _invite_worker(job.pk)
    for number in range(len(pieces)):
        while (result := job.parts.filter(number=number).values_list("result", flat=True).first()) is None:
            if not Job.objects.filter(pk=job.pk, token=job.token).exists():
                raise SupersededError
            if part := _claim_part(job.pk):
                _compute_part(part, encoded(work, result_type))
            else:
                time.sleep(0.1)
        yield _decoded(bytes(result), result_type)


def counts_by_worker(job: Job) -> dict[str, int]:
    """How many pieces each worker did."""
    return dict(job.parts.values_list("holder").annotate(Count("id")))


def work_on_one_part(job_id: int, prepare: Callable[[int], Work]) -> None:
    """Compute one piece of a job that another worker holds, and then invite a worker for the next."""
    if not Job.objects.filter(pk=job_id, state=State.RUNNING).exists() or not (part := _claim_part(job_id)):
        return
    try:
        _compute_part(part, lambda piece: prepare(job_id)(piece))
    except InputError:
        return  # the job's own worker will meet the same error, and report it
    _invite_worker(job_id)
