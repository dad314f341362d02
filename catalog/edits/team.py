"""Comments, and who has an event open."""

from datetime import timedelta

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models.functions import Now
from django.utils.text import Truncator

from catalog.edits import actions, journal
from catalog.errors import InputError
from catalog.models import Comment, Event, Presence
from locator.messages import Message

MAX_COMMENT_LENGTH = 4000
_PRESENT_FOR = timedelta(seconds=75)  # a browser may wake a hidden tab only once a minute


@transaction.atomic
def add_comment(event: Event, user: User, text: str) -> Comment:
    text = text.replace("\r\n", "\n").strip()
    if not 1 <= len(text) <= MAX_COMMENT_LENGTH or "\0" in text:
        raise InputError(Message("A comment is plain text of 1 to {length:,} characters.", length=MAX_COMMENT_LENGTH))
    comment = event.comments.create(user=user, text=text)
    journal.record(event.project, user, actions.COMMENTED, Truncator(text).chars(80), event, comment=comment.pk)
    return comment


def note_presence(event: Event, user: User) -> None:
    Presence.objects.bulk_create(
        [Presence(event=event, user=user)],
        update_conflicts=True,
        unique_fields=("event", "user"),
        update_fields=("seen",),
    )


def leave(event: Event, user: User) -> None:
    event.presences.filter(user=user).delete()


def others_present(event: Event, user: User) -> list[str]:
    rows = event.presences.filter(seen__gt=Now() - _PRESENT_FOR).exclude(user=user)
    return sorted(rows.values_list("user__username", flat=True))
