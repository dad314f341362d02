"""Banners that tell the user why a change was refused.

Django's messages pass through the session, which keeps only plain text, so they are translated before they are added.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from django.contrib import messages
from django.http import HttpRequest

from catalog.errors import ConflictError, InputError
from catalog.records.changes import describe
from locator.messages import Message
from observatory.i18n import translated

INVALID_FILTER = Message("The filter is not valid.")


def message_of(error: Exception) -> Message:
    """An error's text as a parameter of another message, which is then translated whole or not at all."""
    return Message.term(str(error))


def show_error(request: HttpRequest, error: Exception | str) -> None:
    messages.error(request, translated(str(error)))


def show_conflict(request: HttpRequest, conflict: ConflictError) -> None:
    """For a conflict that holds the stored version and the changes that the save would have made to it."""
    _, changes = conflict.current
    text = Message(
        "{conflict} Nothing was saved. Doing it again will make these changes: {changes}.",
        conflict=message_of(conflict),
        changes=describe(changes),
    )
    show_error(request, text)


@contextmanager
def refusals_shown(request: HttpRequest) -> Iterator[None]:
    """Show bad input or a conflict as a banner, and carry on after the block."""
    try:
        yield
    except (InputError, ConflictError) as error:
        show_error(request, error)
