from django.db import Error, connection
from django.http import Http404, HttpRequest, JsonResponse
from django.views.decorators.cache import cache_control, never_cache

from observatory.jobs import presence
from observatory.web import basemap


@never_cache
def health(request: HttpRequest) -> JsonResponse:
    parts = {"database": True, **presence.health()}
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except Error:
        parts["database"] = False
    return JsonResponse(parts, status=200 if all(parts.values()) else 503)


@cache_control(max_age=30 * 86400)
def basemap_tile(request: HttpRequest, zoom: int, column: int, row: int) -> JsonResponse:
    if zoom not in basemap.RESOLUTIONS or max(column, row) >= 2**zoom:
        raise Http404
    return JsonResponse(basemap.tile(zoom, column, row), json_dumps_params={"separators": (",", ":")})
