"""What the routes share: access, paging, and plain types."""

from collections.abc import Callable
from datetime import datetime
from typing import Annotated, Any, Generic, TypeVar

from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.http import HttpRequest
from ninja import Path, Router, Schema
from pydantic import BaseModel, ConfigDict, Field

from catalog.models import Project, Role
from catalog.records.times import Moment
from observatory.access.callers import Caller, ProjectAccess, RefusalError, project_access
from observatory.api.errors import Error

Item = TypeVar("Item")

Key = Annotated[int, Field(ge=0, lt=2**62)]
Id = Annotated[int, Path(ge=0, le=2**53)]
Version = Annotated[int, Field(ge=0, lt=2**31, description="The version that this change is based on.")]
Time = Moment

_ERRORS = frozenset({400, 401, 403, 404, 409, 413, 422, 429, 503})
_NEEDS_TOKEN = {"WWW-Authenticate": "Bearer"}


class ApiRequest(HttpRequest):
    """A request whose caller has been identified."""

    auth: Caller


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    def changes(self) -> dict[str, Any]:
        """The fields that were sent, other than the version."""
        return {name: getattr(self, name) for name in self.model_fields_set - {"version"}}


def optional(**bounds: Any) -> Any:
    """A field of a PATCH body, which may be left out but may not be null."""
    return Field(default_factory=lambda: None, **bounds)


class Paging(BaseModel):
    after: Key = Field(0, description="The `next` of the previous page.")
    limit: int = Field(100, ge=1, le=1000)


class Page(Schema, Generic[Item]):
    """Items in the order of their ids, so that no change between two requests repeats or skips one."""

    items: list[Item]
    next: int | None = Field(description="Give this as `after` for the next page. It is null on the last.")


def page(rows: QuerySet[Any], paging: Paging) -> dict[str, Any]:
    found = list(rows.filter(pk__gt=paging.after).order_by("pk")[: paging.limit + 1])
    return {"items": found[: paging.limit], "next": found[-2].pk if found[paging.limit :] else None}


class Routes(Router):
    """Every operation declares the common errors."""

    def add_api_operation(self, path: str, methods: list[str], view_func: Callable[..., Any], **options: Any) -> None:
        given = options["response"]
        options["response"] = (given if isinstance(given, dict) else {200: given}) | {_ERRORS: Error}
        options["operation_id"] = view_func.__name__
        super().add_api_operation(path, methods, view_func, **options)


def returns_file(*kinds: str, response: Any = None) -> dict[str, Any]:
    """The options of an operation that answers with a file."""
    content = {
        kind: {"schema": {"type": "string", "format": "binary"}} for kind in kinds or ("application/octet-stream",)
    }
    return {
        "response": response,
        "openapi_extra": {"responses": {200: {"description": "The file", "content": content}}},
    }


def access_to(request: ApiRequest, slug: str) -> ProjectAccess:
    """What the caller may see of a project. A private project answers 404 to those who are not its members."""
    if not (access := project_access(request.auth, Project.objects.filter(slug=slug).first())):
        raise RefusalError(404, "There is no such project, or you may not see it.")
    return access


def require_role(request: ApiRequest, slug: str, role: Role = Role.VIEWER) -> Project:
    """The project, if the caller has at least this role in it."""
    access = access_to(request, slug)
    if (access.role or 0) < role:
        if not request.auth.token and (role > Role.VIEWER or not request.auth.user):
            raise RefusalError(401, "This needs a token.", _NEEDS_TOKEN)
        raise RefusalError(403, f"This needs the role of {role.label.lower()}, and a token whose scope allows it.")
    return access.project


def require_user(request: ApiRequest) -> User:
    if not request.auth.user:
        raise RefusalError(401, "This needs a token.", _NEEDS_TOKEN)
    return request.auth.user


def require_account_token(request: ApiRequest, site_admin: bool = False) -> User:
    """The user, if their token has the scope admin for all projects. Operations outside any project need that."""
    user = require_user(request)
    token = request.auth.token
    if not token or token.scope != "admin" or token.project_id or (site_admin and not user.is_superuser):
        whose = "a site administrator's" if site_admin else "a"
        raise RefusalError(403, f"This needs {whose} token of the scope admin, for all projects.")
    return user


def get_or_404(rows: Any, key: int) -> Any:
    if not (found := rows.filter(pk=key).first()):
        raise RefusalError(404, f"There is no such {rows.model._meta.verbose_name} here.")
    return found


def check_order(start: datetime | None, end: datetime | None) -> None:
    if start and end and end <= start:
        raise RefusalError(400, "The end must be after the start.")
