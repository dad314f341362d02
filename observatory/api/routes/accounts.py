"""Users and tokens."""

from datetime import datetime
from typing import Any

from django.contrib.auth.models import User
from django.contrib.auth.password_validation import validate_password
from ninja import Query, Schema, Status
from pydantic import Field

from catalog.models import Role
from observatory.access import tokens
from observatory.access.callers import RefusalError
from observatory.access.tokens import TokenRequest
from observatory.api.base import (
    ApiRequest,
    Body,
    Id,
    Page,
    Paging,
    Routes,
    get_or_404,
    page,
    require_account_token,
    require_role,
    require_user,
)

routes = Routes()


class UserOut(Schema):
    id: int
    username: str
    site_admin: bool = Field(validation_alias="is_superuser")
    active: bool = Field(validation_alias="is_active")


class NewUser(Body):
    username: str = Field(min_length=1, max_length=150)
    password: str = Field(max_length=1000)
    site_admin: bool = False


class UserChange(Body):
    active: bool


class NewToken(TokenRequest, Body):
    pass


class TokenOut(Schema):
    id: int
    user: str = Field(validation_alias="user.username")
    name: str
    scope: str
    project: str | None = Field(None, validation_alias="project.slug")
    created: datetime
    expires: datetime | None
    used: datetime | None
    revoked: datetime | None


class IssuedToken(Schema):
    token: TokenOut
    secret: str = Field(description="It is shown only this once.")


@routes.get("/me", response=UserOut)
def get_me(request: ApiRequest) -> Any:
    return require_user(request)


@routes.get("/users", response=Page[UserOut])
def list_users(request: ApiRequest, paging: Query[Paging]) -> Any:
    require_account_token(request, site_admin=True)
    return page(User.objects.all(), paging)


@routes.post("/users", response={201: UserOut})
def create_user(request: ApiRequest, body: NewUser) -> Any:
    require_account_token(request, site_admin=True)
    user = User(username=body.username, is_superuser=body.site_admin)
    validate_password(body.password, user)
    user.set_password(body.password)
    user.full_clean()
    user.save()
    return Status(201, user)


@routes.patch("/users/{user_id}", response=UserOut)
def change_user(request: ApiRequest, user_id: Id, body: UserChange) -> Any:
    if require_account_token(request, site_admin=True).pk == user_id:
        raise RefusalError(400, "You cannot activate or deactivate your own account.")
    User.objects.filter(pk=user_id).update(is_active=body.active)
    return get_or_404(User.objects, user_id)


@routes.get("/tokens", response=Page[TokenOut])
def list_tokens(request: ApiRequest, paging: Query[Paging], everyone: bool = False) -> Any:
    """Your own tokens. A site administrator may ask for everyone's."""
    user = require_account_token(request, site_admin=everyone)
    return page(tokens.overseen_by(user) if everyone else user.tokens.select_related("project"), paging)


@routes.post("/tokens", response={201: IssuedToken})
def create_token(request: ApiRequest, body: NewToken) -> Any:
    user = require_account_token(request)
    project = require_role(request, body.project) if body.project else None
    token, secret = tokens.issue(user, body.name, body.scope, project, body.days)
    return Status(201, {"token": token, "secret": secret})


@routes.delete("/tokens/{token_id}", response={204: None})
def revoke_token(request: ApiRequest, token_id: Id) -> Any:
    """Any token may revoke itself, and a site administrator anyone's."""
    own = request.auth.token and request.auth.token.pk == token_id
    rows = tokens.overseen_by(require_user(request) if own else require_account_token(request))
    tokens.revoke(rows.filter(pk=get_or_404(rows, token_id).pk), require_user(request))
    return Status(204, None)


@routes.get("/projects/{slug}/tokens", response=Page[TokenOut])
def list_project_tokens(request: ApiRequest, slug: str, paging: Query[Paging]) -> Any:
    """The tokens that are limited to this project, whoever holds them."""
    return page(require_role(request, slug, Role.ADMIN).tokens.select_related("user"), paging)


@routes.delete("/projects/{slug}/tokens/{token_id}", response={204: None})
def revoke_project_token(request: ApiRequest, slug: str, token_id: Id) -> Any:
    rows = require_role(request, slug, Role.ADMIN).tokens
    tokens.revoke(rows.filter(pk=get_or_404(rows, token_id).pk), require_user(request))
    return Status(204, None)
