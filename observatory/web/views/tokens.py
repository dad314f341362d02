"""A user's own tokens, and the addresses of the services that accept them."""

from django.contrib.auth.decorators import login_required
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache

from observatory.access import tokens
from observatory.access.models import Scope
from observatory.services.addresses import base_address
from observatory.web.access import Request, visible_projects
from observatory.web.forms import SchemaForm, whole_number


@never_cache
@login_required
def own_tokens(request: Request) -> HttpResponse:
    if "revoke" in request.POST:
        tokens.revoke(tokens.overseen_by(request.user).filter(pk=whole_number(request.POST["revoke"])), request.user)
        return redirect("tokens")
    projects = visible_projects(request.user)
    issued = None
    form = SchemaForm(
        tokens.TokenRequest, {name: value.replace("\0", "") for name, value in request.POST.dict().items()}
    )
    if request.method == "POST" and (asked := form.value):
        project = projects.filter(slug=asked.project).first()
        if project or not asked.project:
            issued = tokens.issue(request.user, asked.name, asked.scope, project, asked.days)
    context = {
        "issued": issued,
        "problems": form.problems if request.method == "POST" else [],
        "tokens": request.user.tokens.select_related("project"),
        "others": tokens.overseen_by(request.user).exclude(user=request.user).filter(revoked=None),
        "scopes": Scope.choices,
        "addresses": [(project, base_address(request, project.slug)) for project in projects],
    }
    return render(request, "accounts/tokens.html", context)
