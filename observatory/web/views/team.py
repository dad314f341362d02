"""What a team does to events: bulk changes, comments, merges, splits and reverts, and who has one open."""

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from catalog.edits import bulk, merging, reverting, team
from catalog.errors import InputError
from catalog.models import Event
from catalog.records import STATUSES
from locator.messages import Message
from observatory.i18n import translated
from observatory.web.access import Request, project_view
from observatory.web.forms import whole_number
from observatory.web.notices import INVALID_FILTER, refusals_shown
from observatory.web.selection import selection_form, stored_class


def selected_events(request: Request) -> QuerySet[Event]:
    """The events of the selection in the address. A mistyped filter must not select them all."""
    if not (selection := selection_form(request).value):
        raise InputError(INVALID_FILTER)
    return selection.events(request.project)


def _keys(request: Request, name: str) -> list[int]:
    return [whole_number(text) for text in request.POST.getlist(name)]


def _requested_change(request: Request) -> tuple[str, str | bool]:
    """The field to change, and its new value."""
    match request.POST.get("action", ""):
        case "class":
            return "classification", stored_class(request.project, request.POST.get("classification", "").strip())
        case "publish" | "withdraw" as action:
            return "published", action == "publish"
        case status if status in STATUSES:
            return "status", status
    raise InputError(Message("Choose what to do with the events."))


def _merge(request: Request, survivor: Event, others: list[int]) -> HttpResponse:
    messages.success(request, translated(merging.merge(survivor, request.user, others).summary))
    return redirect("event", request.project.slug, survivor.pk)


@project_view()
@require_POST
def change_many(request: Request) -> HttpResponse:
    whole = request.POST.get("scope") == "selection"
    with refusals_shown(request):
        events = selected_events(request) if whole else request.project.events.filter(pk__in=_keys(request, "events"))
        if not (count := events.count()):
            raise InputError(Message("Tick some events, or choose the whole selection."))
        if request.POST.get("action") == "merge":
            return _merge(request, *merging.choose_survivor(events))
        field, value = _requested_change(request)
        if whole and whole_number(request.POST.get("count")) != count:
            return render(request, "review/confirm.html", {"count": count, "field": field, "value": value})
        done = bulk.change(request.project, request.user, events, field, value)
        messages.success(
            request, translated(done.entry.summary) if done.entry else gettext("No event needed that change.")
        )
        if done.merged:
            text = Message("Events skipped because they are merged into others: {count:,}.", count=done.merged)
            messages.info(request, translated(text))
    return redirect(reverse("catalogue", args=[request.project.slug], query=request.GET))


@project_view()
@require_POST
def merge(request: Request, key: int) -> HttpResponse:
    with refusals_shown(request):
        return _merge(request, get_object_or_404(request.project.events, pk=key), _keys(request, "events"))
    return redirect("event", request.project.slug, key)


@project_view()
@require_POST
def split(request: Request, key: int) -> HttpResponse:
    with refusals_shown(request):
        new = merging.split(get_object_or_404(request.project.events, pk=key), request.user, _keys(request, "picks"))
        messages.success(
            request, gettext("The picks now make the event {event}. Locate both events again.").format(event=new)
        )
        key = new.pk
    return redirect("event", request.project.slug, key)


@project_view()
@require_POST
def comment(request: Request, key: int) -> HttpResponse:
    with refusals_shown(request):
        team.add_comment(get_object_or_404(request.project.events, pk=key), request.user, request.POST.get("text", ""))
    return redirect(reverse("event", args=[request.project.slug, key], fragment="comments"))


@project_view()
@require_POST
def revert(request: Request) -> HttpResponse:
    entry = get_object_or_404(request.project.journal, pk=whole_number(request.POST.get("entry")))
    with refusals_shown(request):
        reverting.revert(entry, request.user)
        messages.success(request, gettext("The change is reverted."))
    if entry.event_id and "journal" not in request.POST:
        return redirect("event", request.project.slug, entry.event_id)
    return redirect("journal", request.project.slug)


@never_cache
@project_view(json=True)
def presence(request: Request, key: int) -> JsonResponse:
    """Who else has the event open. Analysts also announce themselves; viewers cannot cause a conflict, and do not."""
    event = get_object_or_404(request.project.events, pk=key)
    if request.method == "POST":
        (team.leave if "leaving" in request.POST else team.note_presence)(event, request.user)
    return JsonResponse({"others": team.others_present(event, request.user)})
