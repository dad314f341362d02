from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.decorators import login_required
from django.contrib.auth.forms import PasswordChangeForm, UserCreationForm
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext, gettext_lazy

from observatory.web.access import Request
from observatory.web.forms import posted, whole_number


class NewUserForm(UserCreationForm):
    class Meta:
        model = User
        fields = ("username", "is_superuser")
        labels = {"is_superuser": gettext_lazy("Site administrator")}
        help_texts = {
            "username": "",
            "is_superuser": gettext_lazy("May add users and projects, and is an admin of every project."),
        }
        error_messages = {
            "username": {"invalid": gettext_lazy("A username may hold only letters, digits and the signs @ . + - _")}
        }


@login_required
def password(request: Request) -> HttpResponse:
    form = PasswordChangeForm(request.user, posted(request))
    if form.is_valid():
        update_session_auth_hash(request, form.save())
        messages.success(request, gettext("Your password is changed."))
        return redirect("projects")
    return render(request, "accounts/password.html", {"form": form})


@login_required
def users(request: Request) -> HttpResponse:
    if not request.user.is_superuser:
        raise PermissionDenied(gettext("Only a site administrator manages users."))
    if "toggle" in request.POST:
        other = get_object_or_404(User.objects.exclude(pk=request.user.pk), pk=whole_number(request.POST["toggle"]))
        User.objects.filter(pk=other.pk).update(is_active=not other.is_active)
        return redirect("users")
    form = NewUserForm(posted(request))
    if form.is_valid():
        text = gettext("{user} is added. Give them a role under a project's Settings.")
        messages.success(request, text.format(user=form.save()))
        return redirect("users")
    people = User.objects.order_by("username").prefetch_related("memberships__project")
    return render(request, "accounts/users.html", {"form": form, "people": people})
