from django.contrib.auth.models import User
from django.db import models

from catalog.models.base import Immutable
from catalog.models.messages import StoresMessages
from catalog.models.projects import Project
from catalog.records import NAME_LENGTH


class Grid(Immutable):
    """A 3D model's values, apart from its row so that lists of models stay light."""

    digest = models.CharField(max_length=64, unique=True)
    arrays = models.BinaryField()  # a compressed .npz of GridModel's arrays, by their names


class VelocityModel(Immutable, StoresMessages):
    """One version of a model, with its station delays. An edit stores the next version under the same name."""

    message_fields = ("note",)

    project = models.ForeignKey(Project, models.CASCADE, related_name="velocity_models")
    name = models.CharField(max_length=NAME_LENGTH)
    version = models.PositiveIntegerField()
    parent = models.ForeignKey("self", models.RESTRICT, null=True, related_name="+")
    definition = models.JSONField()  # see catalog.store.velocity
    grid = models.ForeignKey(Grid, models.RESTRICT, null=True, related_name="+")
    digest = models.CharField(max_length=64)
    note = models.TextField(blank=True)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ("name", "-version")
        constraints = (models.UniqueConstraint(fields=("project", "name", "version"), name="one_model_a_version"),)

    def __str__(self) -> str:
        return f"{self.name} v{self.version}"
