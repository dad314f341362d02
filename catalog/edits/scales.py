"""A project's magnitude scales. One of its own that has a preset's name takes the preset's place."""

from django.contrib.auth.models import User
from django.db import transaction

from catalog.edits import actions, journal
from catalog.errors import ConflictError, InputError
from catalog.magnitudes.presets import DEFAULT, PRESETS
from catalog.magnitudes.scales import Scale
from catalog.models import MagnitudeScale, Project
from locator.messages import Message


def latest_rows(project: Project) -> list[MagnitudeScale]:
    return list(project.scales.order_by("name", "-version").distinct("name"))


def scales_of(project: Project) -> dict[str, Scale]:
    """By name, the latest version of each that the project can use: its default, its own, and then the presets."""
    own = {row.name: Scale(**row.definition) for row in latest_rows(project)}
    scales = own | {name: scale for name, scale in PRESETS.items() if name not in own}
    default = project.default_scale.name if project.default_scale else DEFAULT
    return {default: scales[default]} | scales


def scale_named(project: Project, name: str = "") -> Scale:
    """With no name, the default."""
    scales = scales_of(project)
    if name and name not in scales:
        raise InputError(
            Message("There is no scale named {name}. The project has {scales}.", name=name, scales=", ".join(scales))
        )
    return scales[name or next(iter(scales))]


@transaction.atomic
def save_scale(project: Project, user: User | None, scale: Scale, note: str = "") -> MagnitudeScale:
    """Store the next version under the scale's name, unless the latest is the same. If that was the default, this is.

    The scale's `version` is the one that the change was based on, and a later one is a conflict.
    """
    project.lock()
    project.refresh_from_db()
    latest = project.scales.filter(name=scale.name).order_by("version").last()
    if latest and Scale(**latest.definition | {"version": scale.version}) == scale:
        return latest
    if latest and latest.version != scale.version:
        pairs = {name: (latest.definition[name], value) for name, value in scale if name != "version"}
        changes = {name: pair for name, pair in pairs.items() if pair[0] != pair[1]}
        raise ConflictError(
            Message(
                "{scale} exists, and yours differs from it: {changes}.", scale=latest, changes=journal.describe(changes)
            ),
            latest,
        )
    version = latest.version + 1 if latest else 1
    row = project.scales.create(
        name=scale.name, version=version, definition=scale.model_dump() | {"version": version}, note=note, user=user
    )
    journal.record(project, user, actions.SCALE_ADDED, f"{row}: {scale.equation}", scale=row.pk)
    if latest and project.default_scale_id == latest.pk:
        journal.update(project, user, project, None, {"default_scale": row})
    return row


@transaction.atomic
def make_default(project: Project, user: User | None, name: str) -> MagnitudeScale:
    """A preset is first copied into the project."""
    row = save_scale(project, user, scale_named(project, name), Message("A preset"))
    journal.update(project, user, project, None, {"default_scale": row})
    return row
