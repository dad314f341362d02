"""The picker's automatic picks and classes, the classification rules, and the watched folder."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext
from django.views.decorators.http import require_POST
from pydantic import BaseModel, Field

from catalog.edits import journal
from catalog.edits.classes import set_rules
from catalog.edits.events import neighbour
from catalog.errors import ConflictError, InputError
from catalog.models import Role
from catalog.query.selection import Selection
from catalog.records import classes
from catalog.records.vocabulary import UNREVIEWED
from locator.messages import Message
from observatory.i18n import translated_within
from observatory.jobs import queue
from observatory.jobs.models import State, Watch
from observatory.live.watching import set_watch
from observatory.methods.detect.settings import DetectSettings
from observatory.services.autopick import submit_autopick
from observatory.web.access import Request, project_view, refusal
from observatory.web.forms import SchemaForm, whole_number
from observatory.web.selection import selection_form
from observatory.web.templatetags.classes import class_state

_WAIT_S = 25.0
_PRESETS = {"volcanic": classes.DEFAULT_RULES, "tectonic": classes.TECTONIC_RULES}


class AutopickRequest(BaseModel):
    model: int | None = Field(None, ge=0, lt=2**62)
    picks: bool = True


class ClassRequest(BaseModel):
    version: int = Field(ge=0, lt=2**31)
    classification: str = Field(max_length=classes.MAX_CLASS_LENGTH, pattern=r"^[^\x00]*$")
    done: bool = False  # the event is reviewed, and needs no location


@project_view(json=True)
@require_POST
def autopick(request: Request, key: int) -> JsonResponse:
    event = get_object_or_404(request.project.events, pk=key)
    wanted = AutopickRequest.model_validate_json(request.body)
    model = request.project.velocity_models.filter(pk=wanted.model or 0).values_list("pk", flat=True).first()
    job = queue.wait(submit_autopick(event, request.user, model, wanted.picks), _WAIT_S)
    if job.state != State.DONE:
        queue.cancel(job, request.user)
        return refusal(job.error or Message("No worker has answered in time."), 400 if job.error else 503)
    event.refresh_from_db()
    return JsonResponse(class_state(event) | translated_within(job.result or {}))


@project_view(json=True)
@require_POST
def event_class(request: Request, key: int) -> JsonResponse:
    event = get_object_or_404(request.project.events, pk=key)
    wanted = ClassRequest.model_validate_json(request.body)
    values = {"classification": wanted.classification} | ({"status": "reviewed"} if wanted.done else {})
    try:
        journal.update(request.project, request.user, event, wanted.version, values)
    except ConflictError as conflict:
        return refusal(str(conflict), 409, version=conflict.current[0])
    selected = (selection_form(request).value or Selection()).events(request.project)
    following = neighbour(event, selected.filter(status__in=UNREVIEWED))
    slug = request.project.slug
    name, arguments = ("picker", [slug, following.pk]) if following else ("catalogue", [slug])
    return JsonResponse(class_state(event) | {"next": reverse(name, args=arguments, query=request.GET)})


@project_view()
def rules(request: Request) -> HttpResponse:
    project = request.project
    error = ""
    text = _PRESETS.get(request.GET.get("preset", "")) or project.class_rules or classes.DEFAULT_RULES
    if request.method == "POST":
        text = request.POST.get("rules", "").replace("\0", "")
        try:
            set_rules(project, request.user, whole_number(request.POST.get("based_on")), text)
        except InputError as fault:
            error = str(fault)
        except ConflictError:
            error = Message("The project was changed meanwhile. Saving again replaces its rules with these.")
        else:
            messages.success(request, gettext("The rules are saved, and the suggestions follow them."))
            return redirect("class-rules", project.slug)
    return render(request, "detection/rules.html", {"rules": text, "error": error, "version": project.version})


@project_view(Role.ADMIN, Role.ADMIN)
def watch(request: Request) -> HttpResponse:
    current = Watch.objects.filter(project=request.project).first()
    error = ""
    form = SchemaForm(DetectSettings, request.POST or (current.settings if current else {}))
    folder = request.POST.get("folder", current.folder if current else "").strip()
    if request.method == "POST" and not request.user.is_superuser:
        raise PermissionDenied(gettext("Only a site administrator sets a watched folder."))
    if request.method == "POST" and form.value:
        try:
            set_watch(request.project, request.user, folder, form.value)
            return redirect("watch", request.project.slug)
        except InputError as fault:
            error = str(fault)
    form.shown = [field for field in form.shown if field.spec.name not in ("start", "end")]
    context: dict[str, object] = {"watch": current, "form": form, "folder": folder, "error": error}
    if current:
        context |= {
            "count": current.files.filter(error="", size__gte=0).count(),
            "failed": current.files.exclude(error="")[:200],
        }
    return render(request, "detection/watch.html", context)
