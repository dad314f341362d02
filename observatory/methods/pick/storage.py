"""Storing automatic picks, with the origins and the measurements of the signal that come with them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from catalog.edits import automatic
from catalog.edits.classes import store_measurements
from catalog.edits.events import add_run_origins
from catalog.models import Event, Project, Run
from catalog.records import OriginRecord
from catalog.records.times import to_seconds
from observatory.methods.base import Inputs, Results
from observatory.methods.common.findings import Finding
from observatory.methods.pick.recorded import Windows
from observatory.methods.pick.run import PickedEvents
from observatory.methods.pick.settings import PickingSettings
from observatory.methods.storage import JobContext, Storage


def with_windows(inputs: Inputs[Any]) -> Inputs[Windows]:
    rows = Event.objects.filter(pk__in=[int(event.id) for event in inputs.events]).exclude(window_start=None)
    windows = rows.values_list("pk", "window_start", "window_end")
    spans_s = {str(key): (to_seconds(start), to_seconds(end)) for key, start, end in windows if start and end}
    return replace(inputs, project_data=spans_s)


def load_windows(job: JobContext[Any], inputs: Inputs[Any]) -> Inputs[Windows]:
    return with_windows(inputs)


def store_signals(project: Project, findings: Mapping[int, Finding]) -> None:
    store_measurements(project, {key: (finding.signal, finding.first_station) for key, finding in findings.items()})


def store_findings(job: JobContext[Any], run: Run, findings: Mapping[int, Finding], prefer: bool) -> dict[str, Any]:
    keys = automatic.add_picks(job.project, job.user, {key: finding.picks for key, finding in findings.items()})
    origins = {
        key: origin
        for key, finding in findings.items()
        if isinstance(finding.origin, OriginRecord) and (origin := automatic.with_keys(finding.origin, key, keys))
    }
    store_signals(job.project, findings)
    return {"preferred": add_run_origins(run, origins, prefer)}


def findings_by_key(results: Results[PickedEvents]) -> dict[int, Finding]:
    return {int(key): finding for key, finding in results.products.findings.items()}


def _store_picks(
    job: JobContext[PickingSettings], run: Run, inputs: Inputs[Windows], results: Results[PickedEvents]
) -> dict[str, Any]:
    return store_findings(job, run, findings_by_key(results), job.prefer)


STORAGE = Storage(load=load_windows, store=_store_picks)
