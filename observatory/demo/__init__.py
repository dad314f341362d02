"""The demonstration projects: real recordings from Unterhaching, a simulated Chacana, and a dense survey of it."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from django.db import transaction

from catalog.edits.events import create_from_window
from catalog.importing import store_contents
from catalog.importing.report import Report
from catalog.models import Project
from catalog.query.selection import Selection
from catalog.records import TraceRecord
from catalog.records.classes import TECTONIC_RULES
from catalog.records.contents import Contents
from catalog.waveforms import archive
from observatory.demo import chacana, survey, unterhaching
from observatory.jobs.submitting import submit_run
from observatory.methods.registry import METHODS


class Run(NamedTuple):
    """A job that is queued when a demonstration project is loaded."""

    model: str  # its name, or empty for a method that needs none
    method: str
    settings: dict[str, Any]
    prefer: bool  # whether its origins become preferred


_CHACANA_RUNS: tuple[Run, ...] = (
    Run("Chacana", "locate", {}, prefer=True),
    Run(
        "Chacana 3D",
        "locate",
        {"method": "maxi", "terr_min_s": 0.1, "terr_max_s": 0.2, "terr_step_s": 0.025},
        prefer=False,
    ),
    Run("Chacana, true model (simulated)", "locate", {"method": "edt"}, prefer=False),
    Run("Chacana", "relocate", {"data": "catalogue"}, prefer=False),
    Run("Chacana", "correlate", {}, prefer=False),
    Run("", "classify", {}, prefer=False),
    Run("", "b-value", {}, prefer=False),
    Run("", "wadati", {}, prefer=False),
    Run("Chacana", "mechanism", {}, prefer=True),
    Run("", "magnitude", {}, prefer=False),
)
_SURVEY_RUNS: tuple[Run, ...] = (
    Run("Chacana", "locate", {}, prefer=True),
    Run(
        "Chacana",
        "invert-1d",
        {"layer_tops_km": "-5, -2, 0, 3, 6, 15", "starts": 5, "dampings": "3, 10, 30"},
        prefer=False,
    ),
    Run("Chacana", "tomography", {}, prefer=False),
)


def load_demo(announce: Callable[[str], None]) -> None:
    """Each project is loaded once. What users have done in it since is left alone."""
    if not Project.objects.filter(slug="unterhaching").exists():
        announce("Loading the real demo, Unterhaching")
        contents = unterhaching.contents()
        _load(
            contents,
            [contents.traces],
            unterhaching.windows_s(),
            slug="unterhaching",
            name="Unterhaching",
            description=unterhaching.ABOUT,
            class_rules=TECTONIC_RULES,
        )
    if not Project.objects.filter(slug="chacana").exists():
        announce("Simulating the second demo, Chacana")
        fields: dict[str, Any] = {
            "slug": "chacana",
            "name": "Chacana (simulated)",
            "description": chacana.ABOUT,
            "simulated": True,
        }
        _load(chacana.contents(), chacana.recordings(), chacana.unpicked_windows_s(), _CHACANA_RUNS, **fields)
    if not Project.objects.filter(slug="survey").exists():
        announce("Simulating the third demo, a dense survey")
        fields = {"slug": "survey", "name": "Survey (simulated)", "description": survey.ABOUT, "simulated": True}
        _load(survey.contents(), (), (), _SURVEY_RUNS, **fields)


@transaction.atomic
def _load(
    contents: Contents,
    files: Iterable[list[TraceRecord]],
    windows_s: Iterable[tuple[float, float]],
    runs: Iterable[Run] = (),
    **fields: Any,
) -> None:
    project = Project.objects.create(**fields)
    segments = [segment for traces in files for segment in archive.write_traces(traces)]
    store_contents(project, None, contents, segments, Report())
    for window in windows_s:
        create_from_window(project, None, *window)
    for model, method, settings, prefer in runs:
        row = project.velocity_models.get(name=model) if model else None
        submit_run(project, None, METHODS[method], METHODS[method].settings(**settings), Selection(), row, prefer)
