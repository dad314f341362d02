"""Running a method on a selection of events, and storing that as a run."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

from django.contrib.auth.models import User

import observatory
from catalog.edits.events import add_run_origins
from catalog.edits.velocity import save_model
from catalog.errors import InputError
from catalog.models import Event, Project, Run, RunArrays, VelocityModel
from catalog.query.selection import Selection
from catalog.records import DifferencesRecord, EventRecord, OriginRecord
from catalog.store.arrays import pack
from catalog.store.differences import load_differences, store_measured
from catalog.store.events import load_events
from catalog.store.stations import load_stations
from catalog.store.velocity import model_record
from catalog.waveforms import archive
from observatory.jobs import memory, parts
from observatory.jobs.keepers import KEEPERS
from observatory.jobs.keepers.base import Keeper
from observatory.jobs.models import Job
from observatory.jobs.queue import submit
from observatory.methods import METHODS, run_method
from observatory.methods.base import NO_MODEL, Inputs, Method, PeriodSettings, Progress, Settings
from observatory.methods.correlate import CorrelateSettings, Measured


def _parameters(settings: Settings, selection: Selection, model: VelocityModel | None, **more: Any) -> dict[str, Any]:
    return {
        "settings": settings.model_dump(mode="json"),
        "selection": selection.model_dump(mode="json", exclude_none=True),
        "model": model and model.pk,
        **more,
    }


def submit_run(
    project: Project,
    user: User | None,
    method: Method,
    settings: Settings,
    selection: Selection,
    model: VelocityModel | None,
    prefer: bool,
    **more: Any,
) -> Job:
    count = selection.for_jobs(project).count()
    parameters = _parameters(settings, selection, model, prefer=prefer, **more)
    what = f"{count:,} event{'' if count == 1 else 's'}"
    if isinstance(settings, PeriodSettings):
        start, end = (each and f"{each:%Y-%m-%d %H:%M}" for each in (settings.start, settings.end))
        count, what = 0, f"{start or 'the first sample'} to {end or 'the last'}"
    title = f"{method.title}: {what}" + (f" in {model}" if model else "")
    return submit(project, user, method.name, title, parameters, "interactive" if count == 1 else "batch")


def stations_used(inputs: Inputs, every: bool = False) -> list[dict[str, Any]]:
    """Stations can be edited, so a run keeps their positions as it found them."""
    codes = {pick.station for event in inputs.events for pick in event.picks}
    codes |= {row.station for each in inputs.differences for row in each.rows}
    names = ("network", "code", "latitude", "longitude", "elevation_m", "start_s", "end_s")
    return [
        {name: getattr(station, name) for name in names}
        for station in inputs.stations
        if every or station.code in codes
    ]


def new_run(
    job: Job, method: str, stations: list[dict[str, Any]], summary: dict[str, Any], left_out: list[list[Any]]
) -> Run:
    return Run(
        project=job.project,
        user=job.user,
        method=method,
        settings=job.parameters["settings"],
        model_id=job.parameters["model"],
        stations=stations,
        software_version=observatory.__version__,
        summary=summary,
        left_out=left_out,
    )


def load_inputs(job: Job) -> Inputs:
    method, selected = METHODS.get(job.kind), Selection(**job.parameters["selection"]).for_jobs(job.project)
    keeper = KEEPERS.get(job.kind, Keeper())
    if method and not method.over_period:
        memory.check_fits(method.name, selected, keeper.prefetch.picks)
    events = [] if method and method.over_period else list(load_events(selected, prefetch=keeper.prefetch))
    if not events and not (method and method.over_period):
        raise InputError("No event matches the selection.")
    key = job.parameters["model"]
    model = model_record(job.project.velocity_models.get(pk=key)) if key else NO_MODEL

    stations = load_stations(job.project, responses=bool(method and method.needs_responses))
    return keeper.load(
        job, Inputs(events, stations, model, _stored_differences(job, events), archive.Archived(job.project))
    )


def _stored_differences(job: Job, events: list[EventRecord]) -> list[DifferencesRecord]:
    """Relocation and tomography use them all. Correlation passes over those that it has measured in the same way."""
    name = job.parameters.get("method", job.kind)
    if name not in ("relocate", "correlate", "tomography"):
        return []
    recipe = CorrelateSettings(**job.parameters["settings"]).recipe if name == "correlate" else None
    return load_differences([int(event.id) for event in events], recipe)


def compute(job: Job, progress: Progress) -> Callable[[], dict[str, Any]]:
    method = METHODS[job.kind]
    progress(0.0, "Loading")
    inputs = replace(load_inputs(job), share=partial(parts.shared, job, method.sharing and method.sharing.result_type))
    results = run_method(method, inputs, method.settings(**job.parameters["settings"]), progress)
    outcomes = {int(event.id): outcome for event, outcome in zip(inputs.events, results.outcomes, strict=True)}
    origins = {key: outcome for key, outcome in outcomes.items() if isinstance(outcome, OriginRecord)}
    names = dict(Event.objects.filter(pk__in=outcomes.keys() - origins.keys()).values_list("pk", "name"))
    left_out = [[key, names[key], outcome] for key, outcome in outcomes.items() if isinstance(outcome, str)]
    if len(sharers := parts.sharers(job)) > 1:
        progress(1.0, "Pieces by worker: " + ", ".join(f"{name} {count}" for name, count in sorted(sharers.items())))
    progress(1.0, f"Storing the results; {len(left_out):,} events left out")

    def store() -> dict[str, Any]:
        run = new_run(job, method.name, stations_used(inputs, method.needs_waveforms), results.summary, left_out)
        run.details = results.details
        if results.model:
            note, run.start_model = f"{method.title} of {len(origins):,} events, from {run.model}", run.model
            run.model = save_model(job.project, job.user, results.model, run.start_model, note, automatic=True)
        run.save()
        if results.arrays:
            RunArrays.objects.create(run=run, arrays=pack(results.arrays))
        if isinstance(results.products, Measured):
            store_measured(run, results.products.recipe, results.products.rows)
        result = {"preferred": add_run_origins(run, origins, job.parameters["prefer"])}
        return {"run": run, "result": result | KEEPERS.get(job.kind, Keeper()).store(job, run, inputs, results)}

    return store


@lru_cache(1)
def worker_for(job_id: int) -> parts.Work:
    """What another worker needs, to do pieces of a job."""
    job = Job.objects.get(pk=job_id)
    method = METHODS[job.kind]
    assert method.sharing
    work = method.sharing.prepare(load_inputs(job), method.settings(**job.parameters["settings"]))
    return parts.encoded(work, method.sharing.result_type)


def submit_preview(
    project: Project, user: User, method: Method, settings: Settings, selection: Selection, model: VelocityModel
) -> Job:
    parameters = _parameters(settings, selection, model, method=method.name)
    return submit(project, user, "preview", "Preview", parameters, "interactive")


def compute_preview(job: Job, progress: Progress) -> Callable[[], dict[str, Any]]:
    method = METHODS[job.parameters["method"]]
    figures = method.preview(load_inputs(job), method.settings(**job.parameters["settings"])) if method.preview else {}
    return lambda: {"result": figures}
