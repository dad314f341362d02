from collections.abc import Collection
from typing import Any, Self

from django.contrib.auth.models import User
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models.functions import Now

from catalog.models.base import Immutable
from catalog.models.events import Event
from catalog.models.messages import StoresMessages
from catalog.models.projects import Project
from catalog.records.changes import describe


class JournalEntry(Immutable, StoresMessages):
    """Who did what. With no user, it was done from the command line."""

    message_fields = ("summary", "detail")

    project = models.ForeignKey(Project, models.CASCADE, related_name="journal")
    event = models.ForeignKey(Event, models.CASCADE, null=True, related_name="journal")
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    action = models.TextField()
    summary = models.TextField()
    detail = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    time = models.DateTimeField(db_default=Now())
    # A change to several events is one entry, with a part for each event. There may be 100,000 parts at once, so the
    # database does not check this key.
    part_of = models.ForeignKey("self", models.DO_NOTHING, null=True, related_name="parts", db_constraint=False)
    reverts = models.ForeignKey(
        "self", models.DO_NOTHING, null=True, related_name="reverted_by", db_constraint=False, db_index=False
    )

    class Meta:
        ordering = ("-id",)
        indexes = (models.Index(fields=("reverts",), condition=models.Q(reverts__isnull=False), name="reverted"),)

    @classmethod
    def from_db(cls, db: str | None, field_names: Collection[str], values: Collection[Any], **kwargs: Any) -> Self:
        """The parts of a bulk change are written by SQL, with empty `messages`. Their details give their messages.

        Those of release 0.1.0 have null there, and stay in English like its other entries.
        """
        entry = super().from_db(db, field_names, values, **kwargs)
        loaded = vars(entry)
        if loaded.get("messages") == {} and (changes := loaded.get("detail", {}).get("changes")):
            rebuilt = describe(changes)
            if rebuilt == loaded.get("summary"):
                entry.summary = rebuilt
        return entry


class ImportedFile(Immutable):
    """A file that has been imported. Unless it was miniSEED, the archive keeps the original under its digest."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="imported_files", db_index=False)
    name = models.TextField()
    digest = models.CharField(max_length=64)
    options = models.JSONField(default=dict)  # with which it was read
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created = models.DateTimeField(db_default=Now())

    class Meta:
        indexes = (models.Index(fields=("project", "digest")),)
