"""Making, finding and revoking tokens."""

import hashlib
import secrets
from datetime import timedelta
from typing import Literal

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Q, QuerySet
from django.db.models.functions import Now
from django.utils import timezone
from pydantic import BaseModel, Field

from catalog.edits import journal
from catalog.models import Project
from locator.messages import Message
from observatory.access.models import Scope, Token

REALM = "FDSN"


class TokenRequest(BaseModel):
    name: str = Field(min_length=1, max_length=100, title="Name", description="What it is for.")
    scope: Literal["read", "write", "admin", "fdsn"] = Field("read", title="Scope")
    project: str | None = Field(None, title="Project", description="By default, all of yours.")
    days: int | None = Field(None, ge=1, le=36500, title="Days valid", description="By default, until it is revoked.")


def md5(*parts: str) -> str:
    """The MD5 of the parts joined by colons, as HTTP Digest computes it."""
    return hashlib.md5(":".join(parts).encode(errors="replace"), usedforsecurity=False).hexdigest()


def _sha256(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def issue(user: User, name: str, scope: str, project: Project | None, days: int | None) -> tuple[Token, str]:
    """Make a token, and return it with its secret. The secret is not stored, so it cannot be shown again."""
    secret = f"nido_{secrets.token_hex(20)}"
    digest = md5(user.username, REALM, secret) if scope == Scope.FDSN else _sha256(secret)
    expires = timezone.now() + timedelta(days=days) if days else None
    token = Token.objects.create(user=user, name=name, scope=scope, project=project, digest=digest, expires=expires)
    return token, secret


def valid() -> QuerySet[Token]:
    return Token.objects.filter(
        Q(expires=None) | Q(expires__gt=Now()), revoked=None, user__is_active=True
    ).select_related("user")


def find(secret: str) -> Token | None:
    return valid().filter(digest=_sha256(secret)).first()


def note_use(token: Token) -> None:
    if not token.used or timezone.now() - token.used > timedelta(minutes=1):
        Token.objects.filter(pk=token.pk).update(used=Now())


def overseen_by(user: User) -> QuerySet[Token]:
    """The tokens that a user may list and revoke: their own or, for a site administrator, everyone's."""
    return (Token.objects if user.is_superuser else user.tokens).select_related("user", "project")


@transaction.atomic
def revoke(tokens: QuerySet[Token], user: User | None = None) -> int:
    """Revoke tokens and count them. For a token that is limited to a project, its journal records who did so."""
    unrevoked = tokens.filter(revoked=None)
    for token in unrevoked.select_related("user", "project"):
        if token.project:
            journal.record(token.project, user, Message("token revoked"), f"{token.user}: {token.name}")
    return unrevoked.update(revoked=Now())
