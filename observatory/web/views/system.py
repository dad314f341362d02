import redis
from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.db import Error, connection
from django.db.models import Count, Min, Q
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext
from django.views.decorators.cache import cache_control, never_cache

from observatory.jobs import presence
from observatory.jobs.models import ACTIVE, QUEUES, TRANSIENT_KINDS, Job, State
from observatory.services import basemap


@never_cache
def health(request: HttpRequest) -> JsonResponse:
    parts = {"database": True, **presence.health()}
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except Error:
        parts["database"] = False
    return JsonResponse(parts, status=200 if all(parts.values()) else 503)


@login_required
def workers(request: HttpRequest) -> HttpResponse:
    if not request.user.is_superuser:
        raise PermissionDenied(gettext("Only a site administrator sees the workers."))
    try:
        members = presence.members()
    except redis.RedisError:
        members = None
    active = Job.objects.filter(state__in=ACTIVE)
    waiting = Q(state=State.QUEUED)
    figures = {
        "running": Count("id", ~waiting),
        "waiting": Count("id", waiting),
        "oldest": Min("created", filter=waiting),
    }
    queues = [
        {"name": name, "served": any(name in member["roles"] for member in members or ())}
        | active.filter(queue=name).aggregate(**figures)
        for name in QUEUES
    ]
    jobs = active.exclude(kind__in=TRANSIENT_KINDS).select_related("project").order_by("id")[:200]
    return render(request, "system/workers.html", {"members": members, "queues": queues, "jobs": jobs})


@cache_control(max_age=30 * 86400)
def basemap_tile(request: HttpRequest, zoom: int, column: int, row: int) -> JsonResponse:
    if zoom not in basemap.RESOLUTIONS or max(column, row) >= 2**zoom:
        raise Http404
    return JsonResponse(basemap.tile(zoom, column, row), json_dumps_params={"separators": (",", ":")})
