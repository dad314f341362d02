"""Who may see and do what. Every view of a project passes through `project_view`."""

from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponseBase, JsonResponse
from django_htmx.middleware import HtmxDetails
from pydantic import ValidationError

from catalog.errors import InputError
from catalog.models import Project, Role
from locator.messages import Message
from observatory import i18n
from observatory.fields import problems
from observatory.web.labels import labelled_problems
from observatory.web.language import catalogue_version

View = Callable[..., HttpResponseBase]


class Request(HttpRequest):
    """A request that `project_view` has let in."""

    user: User
    project: Project
    role: Role
    htmx: HtmxDetails


def project_view(read: Role = Role.VIEWER, write: Role = Role.ANALYST, *, json: bool = False) -> Callable[[View], View]:
    """Require one role to GET and another to POST. To anyone outside the project, it does not exist."""

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: Request, slug: str, **arguments: Any) -> HttpResponseBase:
            if not request.user.is_authenticated:
                return (
                    refusal(Message("You are signed out. Sign in again in another tab."), 401)
                    if json
                    else redirect_to_login(request.get_full_path())
                )
            project = Project.objects.filter(slug=slug).first()
            role = project.role_of(request.user) if project else None
            if not project or not role:
                raise Http404
            request.project = project
            request.role = role
            needed = read if request.method in ("GET", "HEAD") else write
            if role < needed:
                message = Message(
                    "This needs the role of {needed}, and yours is {role}.", needed=needed.word, role=role.word
                )
                if not json:
                    raise PermissionDenied(i18n.translated(message))
                return refusal(message, 403)
            if not json:
                return view(request, **arguments)
            try:
                return view(request, **arguments)
            except InputError as error:
                return refusal(str(error), 400)
            except ValidationError as error:
                return invalid_request(error)

        return guarded

    return decorate


def refusal(message: str, status: int, **more: Any) -> JsonResponse:
    """An error for a script to show, in the user's language."""
    return JsonResponse({"error": i18n.translated(message), **more}, status=status)


def invalid_request(error: ValidationError, titles: Mapping[str, str] | None = None) -> JsonResponse:
    return refusal(Message.joined(labelled_problems(problems(error), titles or {}), " "), 400)


def visible_projects(user: User) -> QuerySet[Project]:
    return Project.objects.all() if user.is_superuser else Project.objects.filter(memberships__user=user)


def context(request: HttpRequest) -> dict[str, Any]:
    """What every template is given."""
    role = getattr(request, "role", 0)
    return {
        "project": getattr(request, "project", None),
        "can_edit": role >= Role.ANALYST,
        "can_manage": role >= Role.ADMIN,
        "language": i18n.current_language(),
        "catalogue_version": catalogue_version(),
        "tile_url": settings.TILE_URL,
        "tile_credit": settings.TILE_CREDIT,
    }
