"""Who is calling, and what they may see of a project."""

from dataclasses import dataclass
from typing import Any

from django.contrib.auth.models import User
from django.db.models import Q, QuerySet
from django.http import HttpRequest

from catalog.models import Event, Project, Role
from observatory.access import tokens
from observatory.access.models import HIGHEST_ROLES, Scope, Token


class RefusalError(Exception):
    """A request is refused with this HTTP status. REST and FDSN each write the error in their own format."""

    def __init__(self, status: int, message: str, headers: dict[str, str] | None = None, **details: Any) -> None:
        super().__init__(message)
        self.status = status
        self.headers = headers or {}
        self.details = details


@dataclass(frozen=True)
class Caller:
    """Whoever sent a request: a token's user, a signed-in user without a token, or nobody."""

    user: User | None = None
    token: Token | None = None

    def role_in(self, project: Project) -> Role | None:
        """The user's present role, limited by the token's scope. A browser session is at most a viewer."""
        if not self.user or (self.token and self.token.project_id not in (None, project.pk)):
            return None
        role = project.role_of(self.user)
        return role and min(role, HIGHEST_ROLES[Scope(self.token.scope)] if self.token else Role.VIEWER)

    def projects(self) -> QuerySet[Project]:
        """The projects that the caller may see: their own and the public ones."""
        if self.user and self.user.is_superuser:
            own = Q(pk__in=Project.objects.all())
        else:
            own = Q(pk__in=Project.objects.filter(memberships__user_id=self.user.pk if self.user else 0))
        if self.token and self.token.project_id:
            own &= Q(pk=self.token.project_id)
        return Project.objects.filter(own | Q(public=True))


def identify(request: HttpRequest) -> Caller:
    """The caller, known by a bearer token or else by a browser session.

    A session may only read, so that another site cannot make a user's browser change anything.
    """
    kind, _, secret = request.headers.get("Authorization", "").partition(" ")
    if kind.lower() == "bearer":
        if not (token := tokens.find(secret.strip())):
            raise RefusalError(401, "The token is unknown, revoked or expired.", {"WWW-Authenticate": "Bearer"})
        tokens.note_use(token)
        return Caller(token.user, token)
    return Caller(request.user if isinstance(request.user, User) else None)


@dataclass(frozen=True)
class ProjectAccess:
    """What one caller may see of a project. A caller without a role sees what the public sees."""

    project: Project
    role: Role | None

    @property
    def events(self) -> QuerySet[Event]:
        return self.project.events.all() if self.role else self.project.events.filter(published=True)

    @property
    def may_read_waveforms(self) -> bool:
        return bool(self.role) or self.project.waveforms_public


def project_access(caller: Caller, project: Project | None) -> ProjectAccess | None:
    """None if there is no such project, or if the caller may not see it."""
    role = caller.role_in(project) if project else None
    return ProjectAccess(project, role) if project and (role or project.public) else None
