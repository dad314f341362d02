"""New velocity models, and new versions of them."""

from django.contrib.auth.models import User
from django.db import transaction

from catalog.edits import actions, journal
from catalog.errors import ConflictError
from catalog.models import Project, VelocityModel
from catalog.records import ModelRecord
from catalog.store.velocity import row_values
from locator.messages import Message


@transaction.atomic
def save_model(
    project: Project,
    user: User | None,
    model: ModelRecord,
    parent: VelocityModel | None = None,
    note: str = "",
    seen_version: int | None = None,
    automatic: bool = False,
) -> VelocityModel:
    """Store the next version under the model's name, unless the latest is the same.

    The project's first model becomes its default, and so does a new version of the default unless it is `automatic`.
    With `seen_version`, a later version than that is a conflict.
    """
    project.lock()
    project.refresh_from_db()
    values = row_values(model)
    latest = project.velocity_models.filter(name=model.name).first()
    if latest and latest.digest == values["digest"]:
        return latest
    if latest and seen_version is not None and latest.version != seen_version:
        if latest.user:
            message = Message("{model} was saved by {user} meanwhile.", model=latest, user=latest.user)
        else:
            message = Message("{model} was saved by an import meanwhile.", model=latest)
        raise ConflictError(message, latest)
    version = latest.version + 1 if latest else 1
    row = project.velocity_models.create(
        name=model.name, version=version, parent=parent or latest, note=note, user=user, **values
    )
    journal.record(project, user, actions.MODEL_ADDED, str(row), model=row.pk)
    if project.default_model_id is None or (latest and project.default_model_id == latest.pk and not automatic):
        journal.update(project, user, project, None, {"default_model": row})
    return row
