"""Projects and their members."""

from django.contrib.auth.models import User
from django.db import transaction
from django.utils.text import slugify

from catalog.edits import actions, journal
from catalog.errors import InputError
from catalog.models import Project, Role
from locator.messages import Message


def slug_of(name: str) -> str:
    slug = slugify(name)[:60]
    if not slug or len(name) > 200:
        raise InputError(Message("a project's name needs a Latin letter or a digit, and at most 200 characters"))
    return slug


def find(name: str) -> Project | None:
    return Project.objects.filter(slug=slug_of(name)).first() or Project.objects.filter(name=name).first()


def find_or_create(name: str) -> Project:
    return find(name) or Project.objects.get_or_create(slug=slug_of(name), defaults={"name": name})[0]


def create(name: str) -> Project:
    if find(name):
        raise InputError(Message("a project of that name exists already"))
    return find_or_create(name)


def check_weight_table(table_s: list[float]) -> list[float]:
    if len(table_s) != 4 or not 0 < table_s[0] <= table_s[3] <= 1000 or sorted(table_s) != table_s:
        raise ValueError(Message("Give four rising numbers above zero, such as 0.05,0.1,0.2,0.4."))
    return table_s


@transaction.atomic
def set_role(project: Project, admin: User, member: User, role: Role | None) -> None:
    if member == admin and role != Role.ADMIN and not admin.is_superuser:
        raise InputError(Message("You cannot take away your own role of admin. Ask another admin to."))
    if role:
        project.memberships.update_or_create(user=member, defaults={"role": role})
    else:
        project.memberships.filter(user=member).delete()
    outcome = role.word if role else Message.in_context("member", "removed")
    journal.record(
        project, admin, actions.MEMBER_CHANGED, Message("{member}: {outcome}", member=member, outcome=outcome)
    )
