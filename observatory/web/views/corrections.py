"""A run's residuals by station, the corrections that they call for, and what came of applying them."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
from django.contrib import messages
from django.contrib.auth.models import User
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from catalog.edits.velocity import save_model
from catalog.errors import InputError
from catalog.models import Arrival, Run
from catalog.query.selection import Selection
from catalog.records import ModelRecord
from catalog.store.velocity import model_record
from locator.arrays import Floats
from locator.traveltime import P, Station
from observatory.jobs.models import Job
from observatory.jobs.runs import submit_run
from observatory.methods import METHODS
from observatory.methods.corrections import (
    BINS,
    Residuals,
    binned,
    called_delays_s,
    common_reach_s,
    split,
    with_blocks,
    with_delays,
    worst,
)
from observatory.methods.observations import FIRST_ARRIVALS
from observatory.web.access import Request, project_view


def residuals_of(run: Run) -> dict[tuple[str, int], Residuals]:
    rows = Arrival.objects.filter(origin__run=run, residual_s__isnull=False)
    groups = defaultdict(list)
    for station, phase, residual_s, weight in rows.values_list("pick__station", "pick__phase", "residual_s", "weight"):
        groups[station, FIRST_ARRIVALS[phase]].append((residual_s or 0.0, bool(weight)))
    return {key: split(groups[key]) for key in sorted(groups)}


def _site(run: Run, code: str) -> Station:
    found = next(each for each in run.stations if each["code"] == code)
    return Station(code, found["latitude"], found["longitude"], found["elevation_m"])


def _figures(residuals_s: Floats) -> dict[str, Any]:
    return {"count": len(residuals_s)} | (
        {"mean": residuals_s.mean(), "spread": residuals_s.std()} if len(residuals_s) else {}
    )


def bars(inside: list[int], outside: list[int]) -> list[dict[str, float]]:
    """A histogram in a box of one unit for each bin by 100, with OUT stacked on IN."""
    scale = 100 / max(map(sum, zip(inside, outside, strict=True)))
    return [
        {"x": x, "low": round(low * scale, 1), "high": round(high * scale, 1)}
        for x, (low, high) in enumerate(zip(inside, outside, strict=True))
        if low or high
    ]


def _row(run: Run, model: ModelRecord, code: str, wave: int, residuals: Residuals, reach_s: float) -> dict[str, Any]:
    row = {
        "station": code,
        "phase": "PS"[wave],
        "inside": _figures(residuals.inside_s) | {"percent": 100 - 100 * residuals.out_share},
        "outside": _figures(residuals.outside_s) | {"percent": 100 * residuals.out_share},
        "bars": bars(*binned(residuals, reach_s)),
        "delay_s": residuals.delay_s,
    }
    if wave == P and residuals.delay_s:
        try:
            blocks = with_blocks(model, _site(run, code), residuals.delay_s)[1]
            row["blocks"] = {"old": blocks.old_vp_km_s, "new": blocks.new_vp_km_s, "bottom_km": blocks.bottom_km}
        except ValueError as error:
            row["no_blocks"] = str(error)
    return row


@project_view()
def stations(request: Request, key: int) -> HttpResponse:
    job = get_object_or_404(request.project.jobs, pk=key)
    if not job.run or not job.run.model or job.run.method != "locate":
        raise Http404
    model, residuals = model_record(job.run.model), residuals_of(job.run)
    if request.method == "POST":
        choices = {name[4:]: request.POST[name] for name in request.POST if name.startswith("fix-")}
        try:
            return redirect("job", request.project.slug, correct(job.run, request.user, choices).pk)
        except InputError as error:
            messages.error(request, str(error))
    reach_s = common_reach_s(residuals.values())
    rows = [_row(job.run, model, *name, each, reach_s) for name, each in residuals.items()]
    proposed = [row for row in rows if row["delay_s"] and row["phase"] == "P"]
    p_delays_s = {row["station"]: abs(row["delay_s"]) for row in proposed}
    for row in proposed:
        row["chosen"] = row["station"] in worst(p_delays_s)
    rows.sort(key=lambda row: -p_delays_s.get(row["station"], 0))
    return render(
        request,
        "jobs/stations.html",
        {"job": job, "rows": rows, "reach_s": reach_s, "bins": BINS, "proposed": proposed},
    )


def correct(run: Run, user: User, choices: Mapping[str, object]) -> Job:
    """Apply the chosen corrections as a new version of the model, and run the same events again in it."""
    assert run.model
    model, residuals, done = model_record(run.model), residuals_of(run), []
    for (code, wave), each in residuals.items():
        choice = choices.get(code) if wave == P and each.delay_s else None
        if choice == "blocks":
            try:
                model = with_blocks(model, _site(run, code), each.delay_s)[0]
            except ValueError as error:
                raise InputError(f"{code}: {error}. Nothing was saved.") from None
        elif choice == "delay":
            model = with_delays(model, {code: called_delays_s(residuals, code, run.settings["vp_vs"])})
        if choice in ("blocks", "delay"):
            done.append(f"{code} {each.delay_s:+.2f} s by {'its blocks' if choice == 'blocks' else 'a delay'}")
    if not done:
        raise InputError("Choose a correction for at least one station that calls for one.")
    saved = save_model(run.project, user, model, run.model, f"Corrected after run {run.pk}: {', '.join(done)}")
    method = METHODS[run.method]
    settings, prefer = method.settings(**run.settings), run.job.parameters["prefer"]
    return submit_run(run.project, user, method, settings, Selection(run=run.pk), saved, prefer, compare=run.pk)


def comparison(job: Job) -> dict[str, Any] | None:
    """A corrected run beside the one before it, over the events that both located."""
    before = job.project.runs.filter(pk=job.parameters.get("compare", 0)).first()
    if not before or not job.run:
        return None
    sides = []
    for run, other in ((before, job.run), (job.run, before)):
        origins = run.origins.filter(event__origins__run=other)
        rms_s, quality = zip(*origins.values_list("rms_s", "quality"), strict=True) if origins else ((), ())
        q_edt = [each["q_edt"] for each in quality if "q_edt" in each]
        arrivals = Arrival.objects.filter(origin__in=origins, residual_s__isnull=False)
        sides.append(
            {
                "run": run,
                "q_edt": float(np.mean(q_edt)) if q_edt else None,
                "rms_s": float(np.median(rms_s)) if rms_s else None,
                "out_percent": 100 * arrivals.filter(weight=0).count() / max(arrivals.count(), 1),
            }
        )
    return {"sides": sides, "events": len(rms_s)}
