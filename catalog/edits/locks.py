"""Locks that make changes to an event wait for one another. Each lasts until the transaction ends."""

from collections.abc import Collection

from django.db.models.functions import Now

from catalog.models import Event


def lock_events(keys: Collection[int]) -> None:
    """They are locked in order of key, so that two transactions cannot deadlock."""
    list(Event.objects.filter(pk__in=keys).order_by("pk").select_for_update(no_key=True).values_list("pk"))


def touch(event: Event) -> None:
    """Mark an event as updated, which also locks it."""
    Event.objects.filter(pk=event.pk).update(updated=Now())
