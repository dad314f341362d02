"""The addresses of the FDSN services, and the answers that all three share."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from http import HTTPStatus
from typing import Any

from django.conf import settings
from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent
from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import render
from django.urls import re_path
from django.utils import timezone
from django.views.decorators.csrf import csrf_exempt

from catalog.formats.parsing.xml_out import DECLARATION, branch, leaf
from catalog.models import Project
from observatory.access import rates
from observatory.access.callers import Caller, RefusalError, identify, project_access
from observatory.fdsn import dataselect, digest, events, stations, wadl
from observatory.fdsn.answers import Answer
from observatory.fdsn.parameters import DataParameters, EventParameters, StationParameters, parse, parse_bulk
from observatory.services.addresses import base_address

logger = logging.getLogger(__name__)
_TEXT = "text/plain; charset=utf-8"


@dataclass(frozen=True)
class Service:
    version: str
    parameters: Any
    answer: Callable[..., Answer | None]
    types: tuple[str, ...] = ("application/xml", "text/plain")
    bulk: bool = True
    listings: tuple[str, ...] = ()


SERVICES = {
    "event": Service("1.2.0", EventParameters, events.answer, bulk=False, listings=("catalogs", "contributors")),
    "station": Service("1.1.0", StationParameters, stations.answer),
    "dataselect": Service("1.1.0", DataParameters, dataselect.answer, ("application/vnd.fdsn.mseed",)),
}


def default_project() -> Project | None:
    """The one named in the settings; else the oldest that is public; else the oldest."""
    named = {"slug": settings.DEFAULT_PROJECT} if settings.DEFAULT_PROJECT else {}
    return Project.objects.filter(**named).order_by("-public", "id").first()


@csrf_exempt
def serve(request: HttpRequest, name: str, resource: str, slug: str | None = None) -> HttpResponseBase:
    service = SERVICES[name]
    base = f"{base_address(request, slug)}/fdsnws/{name}/1/"
    try:
        return _respond(request, service, resource, slug and slug.lower(), base)
    except RefusalError as refusal:
        failure = refusal
    except (RequestDataTooBig, TooManyFieldsSent):
        failure = RefusalError(413, "The request itself is too long.")
    except Exception:
        logger.exception("%s failed", request.path)
        failure = RefusalError(500, "This is a fault in Nido. The server's log has the details.")
    text = (
        f"Error {failure.status}: {HTTPStatus(failure.status).phrase}\n\n{failure}\n\n"
        f"Usage details are available from {base}\n\nRequest:\n{request.build_absolute_uri()}\n\n"
        f"Request Submitted:\n{timezone.now():%Y-%m-%dT%H:%M:%S}\n\nService version:\n{service.version}\n"
    )
    return HttpResponse(text, _TEXT, failure.status, headers=failure.headers)


def _respond(request: HttpRequest, service: Service, resource: str, slug: str | None, base: str) -> HttpResponseBase:
    """Descriptions are given whether or not the project exists, since a client reads them before it signs in."""
    allowed = ("GET", "HEAD", "POST") if service.bulk and resource.startswith("query") else ("GET", "HEAD")
    if request.method not in allowed:
        raise RefusalError(405, f"Use {' or '.join(allowed)}.", {"Allow": ", ".join(allowed)})
    if resource == "version":
        return HttpResponse(service.version, _TEXT)
    if resource == "application.wadl":
        return HttpResponse(
            wadl.describe(base, service.parameters, service.types, service.bulk, service.listings), "application/xml"
        )
    if not resource:
        return render(
            request, "services/fdsn.html", {"base": base, "service": service, "names": service.parameters.model_fields}
        )
    if resource not in ("query", "queryauth", *service.listings):
        raise RefusalError(404, "The service has no such resource.")
    caller = Caller()
    try:
        caller = digest.authenticate(request) if resource == "queryauth" else identify(request)
    finally:
        if caller.user or resource != "queryauth" or "Authorization" in request.headers:  # a challenge is not counted
            rates.enforce_limit(request, caller)
    access = project_access(caller, Project.objects.filter(slug=slug).first() if slug else default_project())
    if resource in service.listings:
        listed = leaf(resource[:-1].title(), access.project.slug if access else None)
        return HttpResponse(
            DECLARATION + (branch(resource.title(), listed) or f"<{resource.title()}/>"), "application/xml"
        )
    if request.method == "POST":
        asked, lines = parse_bulk(service.parameters, request.body)
    else:
        asked = parse(service.parameters, ((name, value) for name, values in request.GET.lists() for value in values))
        lines = [(asked, asked.starttime, asked.endtime)]
    if not access:
        raise RefusalError(403, "There is no such project, or it is not public.")
    if found := service.answer(access, asked, lines):
        return StreamingHttpResponse(found.chunks, found.content_type)
    if asked.nodata == "404":
        raise RefusalError(404, "Nothing matches the request.")
    return HttpResponse(status=204)


urlpatterns = [
    re_path(
        r"^(?:(?P<slug>[-\w]+)/)?fdsnws/(?P<name>event|station|dataselect)/1/?(?P<resource>[\w.]*)/?$",
        serve,
        name="fdsn",
    )
]
