"""Saved selections and overlays."""

from typing import Any

from django.contrib.auth.models import User
from django.db import transaction

from catalog.edits import actions, journal
from catalog.errors import InputError
from catalog.formats.geojson.overlays import Vertical, feature_collection
from catalog.models import Overlay, Project, SavedSelection
from catalog.query.selection import Selection
from locator.messages import Message

MAX_NAME_LENGTH = 80


def _as_given(name: str) -> Message:
    """A summary that is a user's own text, which must not be translated even if it is one of our words."""
    return Message("{name}", name=name)


def _free_name(project: Project, rows: Any, name: str) -> str:
    """The name, tidied, if none of the rows has it. Nobody else can take it until the transaction ends."""
    name = " ".join(name.split())
    if not 1 <= len(name) <= MAX_NAME_LENGTH or not name.isprintable():
        raise InputError(Message("A name is plain text of 1 to {length} characters.", length=MAX_NAME_LENGTH))
    project.lock()
    if rows.filter(name=name).exists():
        raise InputError(Message("The name {name} is taken. Choose another, or remove what has it.", name=name))
    return name


@transaction.atomic
def save_selection(project: Project, user: User, name: str, selection: Selection) -> SavedSelection:
    name = _free_name(project, project.selections, name)
    journal.record(project, user, actions.SELECTION_SAVED, _as_given(name), filters=selection.filters)
    return project.selections.create(name=name, filters=selection.filters, user=user)


@transaction.atomic
def remove_selection(saved: SavedSelection, user: User) -> None:
    journal.record(saved.project, user, actions.SELECTION_REMOVED, _as_given(saved.name), filters=saved.filters)
    saved.delete()


@transaction.atomic
def add_overlay(
    project: Project, user: User, name: str, geojson: Any, vertical: Vertical, vertical_property: str
) -> Overlay:
    features = feature_collection(geojson, vertical, vertical_property)
    overlay = project.overlays.create(name=_free_name(project, project.overlays, name), geojson=features, user=user)
    journal.record(project, user, actions.OVERLAY_ADDED, _as_given(overlay.name), overlay=overlay.pk)
    return overlay


@transaction.atomic
def remove_overlay(overlay: Overlay, user: User) -> None:
    journal.record(overlay.project, user, actions.OVERLAY_REMOVED, _as_given(overlay.name), overlay=overlay.pk)
    overlay.delete()
