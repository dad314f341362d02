"""Storing detections: as new events, or as better picks of events that nobody has worked on."""

from typing import Any

from django.db.models import Count, Q

from catalog.edits import automatic
from catalog.models import Event, Run
from observatory.methods.base import Inputs, Results
from observatory.methods.common.findings import Finding
from observatory.methods.detect.settings import DetectSettings
from observatory.methods.pick.storage import store_findings
from observatory.methods.storage import JobContext, Storage


def _improves(event: Event, finding: Finding) -> bool:
    """Only an event that no one has worked on is picked again, and only when more of it can be picked."""
    counts = event.picks.filter(withdrawn=None).aggregate(all=Count("id"), manual=Count("id", Q(automatic=False)))
    return event.status == "preliminary" and not counts["manual"] and len(finding.picks) > counts["all"]


def _store(
    job: JobContext[DetectSettings], run: Run, inputs: Inputs, results: Results[dict[str, Finding]]
) -> dict[str, Any]:
    job.project.lock()
    new = []
    improved = dict[int, Finding]()
    known = 0
    for finding in results.products.values():
        event = automatic.known_event(job.project, finding.time_s, finding.picks)
        if not event or (event.pk in improved and event.window_start and not event.picks.exists()):  # it held several
            new.append(finding)
        elif event.pk not in improved and _improves(event, finding):
            improved[event.pk] = finding
        else:
            known += 1
    created = automatic.create_events(job.project, job.user, [finding.time_s for finding in new], run.pk)
    findings = improved | {event.pk: finding for event, finding in zip(created, new, strict=True)}
    return store_findings(job, run, findings, True) | {"new": len(new), "improved": len(improved), "known": known}


STORAGE = Storage(store=_store)
