import errno
import uuid
from datetime import timedelta

import pytest
from django.db.models.functions import Now
from django.utils import translation

from catalog.edits.events import pin_origin
from catalog.models import Origin
from locator.messages import Message
from observatory.i18n import translated
from observatory.jobs import queue, recovery, runs
from observatory.jobs.attempt import Attempt, SupersededError, log_line
from observatory.jobs.execution import describe_failure
from observatory.jobs.models import Job
from observatory.worker import run_job as run_job_task
from tests.support.projects import run_job
from tests.support.synthetic import miss_km


def unsent_job(project, **fields):
    parameters = {"settings": {}, "selection": {}, "model": project.default_model_id, "prefer": True}
    return Job.objects.create(
        project=project, kind="locate", title="Locate", parameters=parameters, queue="batch", **fields
    )


def test_a_worker_stores_a_run_with_all_that_went_into_it(project, sources):
    job = run_job(project, weighting="plain")
    assert (job.state, job.progress, job.result, job.queue) == ("done", 1, {"preferred": 3}, "batch")
    assert "Locating 3 events with 10 stations" in job.log
    assert (job.run.settings["weighting"], job.run.model, len(job.run.stations)) == ("plain", project.default_model, 10)
    for event, source in zip(project.events.order_by("time"), sources, strict=True):
        assert miss_km(event.preferred_origin, source) < 1
        assert (event.time, event.preferred_origin.arrivals.count()) == (event.preferred_origin.time, 20)
    with pytest.raises(TypeError, match="cannot be changed"):
        event.preferred_origin.save()


def test_a_run_displaces_neither_a_pinned_origin_nor_an_analysts(project, analyst, sources):
    run_job(project)
    pinned, manual, free = project.events.order_by("time")
    pin_origin(pinned, analyst, pinned.version, pinned.preferred_origin)
    Origin.objects.filter(event=manual).update(manual=True)
    assert run_job(project, fixed_depth_km=1).result == {"preferred": 1}
    assert list(project.events.filter(preferred_origin__depth_km=1)) == [free]


def test_a_message_delivered_several_times_runs_once(project, sources):
    job = unsent_job(project)
    for _ in range(4):
        queue.send(job)
    assert (queue.wait(job, 60).state, job.attempts) == ("done", 1)
    run_job_task(job.pk)
    assert project.runs.count() == 1


def test_a_cancelled_job_is_stopped_at_its_next_report(project, analyst, sources):
    job = unsent_job(project)
    attempt = Attempt(job.pk)
    assert attempt.claim()
    assert queue.cancel(job, analyst)
    with pytest.raises(SupersededError):
        attempt.progress(0.5)


def test_a_job_cancelled_after_its_last_report_stores_nothing(project, analyst, sources, monkeypatch):
    job, compute = unsent_job(project), runs.compute

    def compute_then_cancel(*arguments):
        store = compute(*arguments)
        queue.cancel(job, analyst)
        return store

    monkeypatch.setattr(runs, "compute", compute_then_cancel)
    run_job_task(job.pk)
    assert (queue.wait(job, 0).state, project.runs.count()) == ("cancelled", 0)


@pytest.mark.parametrize(
    ("state", "attempts", "ending"), [("queued", 0, "done"), ("running", 1, "done"), ("running", 3, "failed")]
)
def test_the_scheduled_sweeper_recovers_a_lost_message_or_worker(project, sources, state, attempts, ending):
    long_ago = Now() - recovery.HEARTBEAT_TIMEOUT - timedelta(seconds=1)
    job = unsent_job(project, state=state, attempts=attempts, token=uuid.uuid4(), heartbeat=long_ago)
    assert (queue.wait(job, 60).state, project.runs.count()) == (ending, ending == "done")


@pytest.mark.parametrize(
    ("error", "english", "spanish"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), "the disk is full", "el disco está lleno"),
        (OSError(errno.EIO, "Input/output error"), "Input/output error", "en inglés: [Errno 5] Input/output error"),
        (KeyError("settings"), "a fault in Nido (KeyError: 'settings')", "en inglés: KeyError: 'settings'"),
    ],
)
def test_an_unexpected_failure_is_described_in_both_languages(error, english, spanish):
    message = describe_failure(error)
    assert english in message
    with translation.override("es"):
        assert translated(message).startswith("No se guardó nada")
        assert spanish in translated(message)


def test_an_expected_failure_is_told_from_a_fault(project, sources):
    assert run_job(project, selection={"text": "absent"}).error == "No event matches the selection."
    job = unsent_job(project)
    Job.objects.filter(pk=job.pk).update(parameters={})
    queue.send(job)
    assert "a fault in Nido" in queue.wait(job, 60).error


def test_a_log_line_and_an_error_written_together_both_keep_their_ids(project):
    job = unsent_job(project, state="failed")
    line, error = Message("line {number}", number=1), Message("line {number}", number=2)
    Job.objects.filter(pk=job.pk).update(error=error, **log_line(line))
    job.refresh_from_db()
    [(_, logged)] = job.log_lines
    assert (logged.parameters, job.error.parameters) == ({"number": 1}, {"number": 2})
