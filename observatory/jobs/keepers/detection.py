"""Storing what detection, automatic picking and classification find."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django.db.models import Count, Q

from catalog.edits import automatic
from catalog.edits.classes import keep_measures
from catalog.edits.events import add_run_origins
from catalog.models import Event, Run
from catalog.records import OriginRecord
from catalog.records.times import to_seconds
from observatory.jobs.keepers.base import Keeper
from observatory.jobs.models import Job
from observatory.methods.base import Inputs, Results
from observatory.methods.findings import Finding


def with_windows(job: Job, inputs: Inputs) -> Inputs:
    rows = Event.objects.filter(pk__in=[int(event.id) for event in inputs.events]).exclude(window_start=None)
    windows = rows.values_list("pk", "window_start", "window_end")
    return replace(
        inputs, kept={str(key): (to_seconds(start), to_seconds(end)) for key, start, end in windows if start and end}
    )


def keep_signals(job: Job, findings: Mapping[int, Finding]) -> None:
    keep_measures(job.project, {key: (each.signal, each.first_station) for key, each in findings.items()})


def _keep(job: Job, run: Run, findings: Mapping[int, Finding], prefer: bool) -> dict[str, Any]:
    keys = automatic.add_picks(job.project, job.user, {key: each.picks for key, each in findings.items()})
    origins = {
        key: origin
        for key, each in findings.items()
        if isinstance(each.origin, OriginRecord) and (origin := automatic.with_keys(each.origin, key, keys))
    }
    keep_signals(job, findings)
    return {"preferred": add_run_origins(run, origins, prefer)}


def _improves(event: Event, finding: Finding) -> bool:
    """Only an event that no one has worked on is picked again, and only when more of it can be picked."""
    counts = event.picks.filter(withdrawn=None).aggregate(all=Count("id"), manual=Count("id", Q(automatic=False)))
    return event.status == "preliminary" and not counts["manual"] and len(finding.picks) > counts["all"]


def _store_detections(job: Job, run: Run, inputs: Inputs, results: Results) -> dict[str, Any]:
    job.project.lock()
    fresh, again, known = [], dict[int, Finding](), 0
    for finding in results.products.values():
        event = automatic.known_event(job.project, finding.time_s, finding.picks)
        if not event or (event.pk in again and event.window_start and not event.picks.exists()):  # it held several
            fresh.append(finding)
        elif event.pk not in again and _improves(event, finding):
            again[event.pk] = finding
        else:
            known += 1
    created = automatic.create_events(job.project, job.user, [each.time_s for each in fresh], run.pk)
    findings = again | {event.pk: finding for event, finding in zip(created, fresh, strict=True)}
    return _keep(job, run, findings, True) | {"new": len(fresh), "improved": len(again), "known": known}


def _by_key(results: Results) -> dict[int, Finding]:
    return {int(key): finding for key, finding in results.products.findings.items()}


def _store_picks(job: Job, run: Run, inputs: Inputs, results: Results) -> dict[str, Any]:
    return _keep(job, run, _by_key(results), job.parameters["prefer"])


def _store_signals(job: Job, run: Run, inputs: Inputs, results: Results) -> dict[str, Any]:
    keep_signals(job, _by_key(results))
    return {}


KEEPERS = {
    "detect": Keeper(store=_store_detections),
    "pick": Keeper(load=with_windows, store=_store_picks),
    "classify": Keeper(load=with_windows, store=_store_signals),
}
