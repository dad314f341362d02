"""What a project keeps for looking at its catalogue."""

from django.contrib.auth.models import User
from django.db import models
from django.db.models.functions import Now

from catalog.models.projects import Project


class SavedSelection(models.Model):
    project = models.ForeignKey(Project, models.CASCADE, related_name="selections", db_index=False)
    name = models.TextField()
    filters = models.JSONField()  # the fields of a catalog.query.selection.Selection
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    created = models.DateTimeField(db_default=Now())

    class Meta:
        ordering = ("name",)
        constraints = (models.UniqueConstraint(fields=("project", "name"), name="one_selection_a_name"),)


class Overlay(models.Model):
    """Faults, a slab or anything else to draw with the events."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="overlays")
    name = models.TextField()
    geojson = models.JSONField()
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    created = models.DateTimeField(db_default=Now())
