from urllib.parse import urlencode

from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from catalog.models import Role
from catalog.selection import Selection
from observatory.jobs import queue
from observatory.jobs.models import Job
from observatory.jobs.runs import submit_run
from observatory.methods import METHODS
from observatory.web.access import Request, project_view
from observatory.web.forms import SchemaForm, page_of, whole_number
from observatory.web.views.corrections import comparison


def _listed(request: Request) -> QuerySet[Job]:
    return request.project.jobs.exclude(kind="live").select_related("user")


@project_view()
def jobs(request: Request) -> HttpResponse:
    page = page_of(request, _listed(request).defer("log", "result"))
    return render(
        request, "jobs/list.html", {"page": page, "busy": any(job.active for job in page), "methods": METHODS.values()}
    )


@project_view()
def job(request: Request, key: int) -> HttpResponse:
    shown = get_object_or_404(_listed(request), pk=key)
    if request.htmx and not shown.active:
        return HttpResponse(headers={"HX-Refresh": "true"})
    left_out = page_of(request, shown.run.left_out, 100) if shown.run else None
    return render(
        request, "jobs/job.html", {"job": shown, "run": shown.run, "page": left_out, "comparison": comparison(shown)}
    )


@project_view()
@require_POST
def cancel_job(request: Request, key: int) -> HttpResponse:
    if not queue.cancel(get_object_or_404(_listed(request), pk=key), request.user):
        messages.info(request, "The job had already ended.")
    return redirect("job", request.project.slug, key)


@project_view(Role.ANALYST)
def new_job(request: Request, name: str) -> HttpResponse:
    if name not in METHODS:
        raise Http404
    method, project = METHODS[name], request.project
    selection, settings = SchemaForm(Selection, request.GET), SchemaForm(method.settings, request.POST)
    if not selection.value:
        return redirect(f"/p/{project.slug}/?{urlencode(selection.given)}")
    models = project.velocity_models.only("project", "name", "version")
    model = models.filter(pk=whole_number(request.POST.get("model")) or project.default_model_id or 0).first()
    if request.method == "POST" and settings.value and model:
        submitted = submit_run(
            project, request.user, method, settings.value, selection.value, model, "prefer" in request.POST
        )
        return redirect("job", project.slug, submitted.pk)
    context = {
        "method": method,
        "form": settings,
        "selection": selection,
        "query": urlencode(selection.given),
        "count": selection.value.for_jobs(project).count(),
        "models": models,
        "chosen_model": model and model.pk,
    }
    return render(request, "jobs/new.html", context)
