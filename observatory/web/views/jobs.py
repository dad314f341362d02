import io
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from catalog.edits import runs
from catalog.errors import InputError
from catalog.formats.hypodd import control
from catalog.formats.parsing.source import Options, Source
from catalog.models import Event, Role, Run, VelocityModel
from catalog.query.selection import Selection
from observatory.jobs import queue
from observatory.jobs.models import FLEETING, Job
from observatory.jobs.runs import submit_preview, submit_run
from observatory.methods import METHODS
from observatory.methods.base import Method
from observatory.web.access import Request, project_view
from observatory.web.forms import SchemaForm, page_of, whole_number
from observatory.web.views.corrections import comparison
from observatory.web.views.imports import import_context
from observatory.web.views.inversions import inversion_context
from observatory.web.views.relocation import best_pairs

_MOST_PREVIEWED = 20_000


def _listed(request: Request) -> QuerySet[Job]:
    return request.project.jobs.exclude(kind__in=FLEETING).select_related("user")


@project_view()
def jobs(request: Request) -> HttpResponse:
    page = page_of(request, _listed(request).defer("log", "result", "convergence"))
    return render(
        request, "jobs/list.html", {"page": page, "busy": any(job.active for job in page), "methods": METHODS.values()}
    )


@project_view()
def job(request: Request, key: int) -> HttpResponse:
    shown = get_object_or_404(_listed(request), pk=key)
    if request.htmx and not shown.active:
        return HttpResponse(headers={"HX-Refresh": "true"})
    context: dict[str, Any] = {"job": shown, "run": shown.run}
    if shown.kind in ("import", "fetch") and not shown.active:
        context |= import_context(shown)
    if run := shown.run:
        context |= {
            "page": page_of(request, run.left_out, 100),
            "comparison": comparison(shown),
            "origin_count": run.origins.count(),
            "preferred": request.project.events.filter(preferred_origin__run=run).count(),
            "selection": urlencode(shown.parameters["selection"]),
            "own_page": f"jobs/{run.method}.html",
            "best_pairs": best_pairs(run),
            **inversion_context(run),
        }
    return render(request, "jobs/job.html", context)


def change_preference(request: Request, run: Run, events: QuerySet[Event] | None = None) -> None:
    if "undo" in request.POST:
        messages.success(request, f"{runs.undo(run, request.user, events):,} events have their earlier origins back.")
    else:
        count = runs.make_preferred(run, request.user, "over_analysts" in request.POST, events)
        messages.success(request, f"{count:,} origins became preferred. Pinned origins always stay.")


@project_view()
@require_POST
def prefer(request: Request, key: int) -> HttpResponse:
    change_preference(request, get_object_or_404(request.project.runs, job=key))
    return redirect("job", request.project.slug, key)


@project_view()
@require_POST
def cancel_job(request: Request, key: int) -> HttpResponse:
    if not queue.cancel(get_object_or_404(_listed(request), pk=key), request.user):
        messages.info(request, "The job had already ended.")
    return redirect("job", request.project.slug, key)


def _typed(request: Request) -> dict[str, Any]:
    """What the form holds, overlaid with what any control files sent along with it ask for."""
    typed: dict[str, Any] = request.POST.dict()
    for file in request.FILES.getlist("control"):
        source = Source(io.BytesIO(file.read(2**20)), str(file.name), Options(), lambda name: None)
        try:
            if not control.recognise(source):
                raise InputError("this is neither a ph2dt.inp nor a hypoDD.inp")
            typed |= control.settings_of(source).values
        except InputError as error:
            messages.error(request, str(InputError(error.cause, error.line, source.name)))
            typed["fill"] = True  # the job must not start without them
    return typed


def _preview(
    request: Request, method: Method, form: SchemaForm[Any], selection: Selection, model: VelocityModel | None
) -> dict[str, Any]:
    if not form.value or not model:
        return {"problem": " ".join(f"{text}." for text in form.errors.values())}
    if selection.for_jobs(request.project).count() > _MOST_PREVIEWED:
        return {"problem": f"There is no preview for over {_MOST_PREVIEWED:,} events; the job's log gives the counts."}
    done = queue.wait(submit_preview(request.project, request.user, method, form.value, selection, model), 30)
    queue.cancel(done, request.user)
    return {"figures": done.result, "problem": "" if done.result else done.error or "No worker has answered."}


@project_view(Role.ANALYST)
def new_job(request: Request, name: str) -> HttpResponse:
    if name not in METHODS:
        raise Http404
    method, project = METHODS[name], request.project
    typed = request.GET.dict() if method.over_period and request.method == "GET" else _typed(request)
    selection, settings = (
        SchemaForm(Selection, {} if method.over_period else request.GET),
        SchemaForm(method.settings, typed),
    )
    if not selection.value:
        return redirect(f"/p/{project.slug}/?{urlencode(selection.given)}")
    models = project.velocity_models.only("project", "name", "version")
    asked = whole_number(request.POST.get("model") or request.GET.get("model"))
    model = models.filter(pk=asked or project.default_model_id or 0).first() if method.takes_model else None
    if request.htmx:
        return render(request, "jobs/preview.html", _preview(request, method, settings, selection.value, model))
    if request.method == "POST" and settings.value and (model or not method.needs_model) and "fill" not in typed:
        submitted = submit_run(
            project, request.user, method, settings.value, selection.value, model, "prefer" in request.POST
        )
        return redirect("job", project.slug, submitted.pk)
    context = {
        "method": method,
        "previewed": method.preview is not None,
        "form": settings,
        "selection": selection,
        "query": urlencode(selection.given),
        "count": selection.value.for_jobs(project).count(),
        "models": models,
        "chosen_model": model and model.pk,
    }
    return render(request, "jobs/new.html", context)
