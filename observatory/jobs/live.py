"""The picker's live location: a job that stores nothing in the catalogue until the analyst commits it."""

from collections.abc import Callable
from typing import Any

from django.contrib.auth.models import User
from pydantic import TypeAdapter

from catalog.edits.events import commit_origin
from catalog.errors import InputError
from catalog.models import Event, VelocityModel
from catalog.records import OriginRecord
from catalog.waveforms.archive import overlapping
from observatory.jobs.models import Job
from observatory.jobs.queue import submit
from observatory.jobs.runs import load_inputs, new_run, stations_used
from observatory.methods.base import Progress
from observatory.methods.live import live_location
from observatory.methods.locate import LocateSettings

_ORIGIN = TypeAdapter(OriginRecord)


def submit_live(event: Event, user: User, settings: LocateSettings, model: VelocityModel) -> Job:
    parameters = {"settings": settings.model_dump(mode="json"), "selection": {"event": event.pk}, "model": model.pk}
    return submit(event.project, user, "live", f"Live location of {event}", parameters, "interactive")


def compute(job: Job, progress: Progress) -> Callable[[], dict[str, Any]]:
    inputs = load_inputs(job)
    time_s = inputs.events[0].time_s or 0.0
    recorded = set(overlapping(job.project, time_s - 300, time_s + 300).values_list("station", flat=True))
    result = live_location(inputs, LocateSettings(**job.parameters["settings"]), recorded, progress)
    return lambda: {"result": {"live": result, "stations": stations_used(inputs)}}


def commit(event: Event, user: User, version: int, job_id: int, status: str, scale: str = "") -> None:
    """Store the very origin that the analyst was shown."""
    job = event.project.jobs.filter(pk=job_id, kind="live", user=user, parameters__selection__event=event.pk).first()
    if not job or not job.result or not job.result["live"]["origin"]:
        raise InputError("There is no current location to commit. Locate the event again.")
    run = new_run(job, "locate", job.result["stations"], {"events": 1, "located": 1, "left_out": 0}, [])
    commit_origin(event, user, version, run, _ORIGIN.validate_python(job.result["live"]["origin"]), status, scale)
