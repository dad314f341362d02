"""One worker's attempt at a job: claiming it, reporting progress, and finishing it."""

import contextlib
import threading
import time
import uuid
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

from django.db import Error, connection
from django.db.models import F, QuerySet, TextField, Value
from django.db.models.expressions import RawSQL
from django.db.models.functions import Concat, Now
from psycopg2.extras import Json

from catalog.messages import collect
from observatory.jobs.models import LOG_SEPARATOR, Job, State
from observatory.methods.base import Curves

HEARTBEAT_S = 3.0
_REPORT_EVERY_S = 0.25


class SupersededError(Exception):
    """The job was cancelled, or given to another worker."""


def log_line(message: str) -> dict[str, Any]:
    """The changes to a Job row that add a line to its log."""
    line = f"{datetime.now(UTC):%H:%M:%S}{LOG_SEPARATOR}{message}\n"
    changes: dict[str, Any] = {"log": Concat(F("log"), Value(line), output_field=TextField())}
    if index := collect(message):
        added = "jsonb_set(COALESCE(messages, '{}'), '{log}', COALESCE(messages->'log', '{}') || %s::jsonb)"
        changes["messages"] = RawSQL(added, [Json(index)])
    return changes


class Attempt:
    def __init__(self, job_id: int) -> None:
        self._job_id = job_id
        self._token = uuid.uuid4()
        self._last_report_s = 0.0

    def held(self) -> QuerySet[Job]:
        """The job, for as long as this attempt holds it."""
        return Job.objects.filter(pk=self._job_id, token=self._token, state=State.RUNNING)

    def claim(self) -> bool:
        """Of any number of workers that get the same message, one succeeds."""
        changes = {"state": State.RUNNING, "token": self._token, "attempts": F("attempts") + 1, "progress": 0.0}
        return bool(
            Job.objects.filter(pk=self._job_id, state=State.QUEUED).update(**changes, started=Now(), heartbeat=Now())
        )

    def progress(self, share: float, message: str = "", curves: Curves = ()) -> None:
        if not message and time.monotonic() - self._last_report_s < _REPORT_EVERY_S:
            return
        self._last_report_s = time.monotonic()
        changes: dict[str, Any] = log_line(message) if message else {}
        if curves:
            changes["convergence"] = [[round(rms_s, 6) for rms_s in curve] for curve in curves]
        if not self.held().update(progress=share, heartbeat=Now(), **changes):
            raise SupersededError

    def finish(self, state: State, **changes: Any) -> None:
        self.held().update(state=state, token=None, finished=Now(), **changes)


@contextlib.contextmanager
def heartbeats(rows: QuerySet[Any]) -> Iterator[None]:
    """Update the heartbeat of a job or part from a thread, so that it continues while a solver reports nothing."""
    stop = threading.Event()

    def beat() -> None:
        while not stop.wait(HEARTBEAT_S):
            with contextlib.suppress(Error):
                rows.update(heartbeat=Now())
            connection.close()

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        stop.set()
