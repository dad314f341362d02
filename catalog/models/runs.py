from django.contrib.auth.models import User
from django.db import models

from catalog.models.base import Immutable
from catalog.models.messages import StoresMessages
from catalog.models.projects import Project
from catalog.models.velocity import VelocityModel


class Run(Immutable, StoresMessages):
    """A method's finished work: what went in, and a version of the catalogue in its origins."""

    message_fields = ("summary", "details", "left_out")

    project = models.ForeignKey(Project, models.CASCADE, related_name="runs")
    method = models.TextField()
    settings = models.JSONField()
    model = models.ForeignKey(VelocityModel, models.RESTRICT, null=True, related_name="runs")  # of its origins
    start_model = models.ForeignKey(VelocityModel, models.RESTRICT, null=True, related_name="+")  # if it made `model`
    stations = models.JSONField()  # positions as they were; the picks are those of the arrivals
    software_version = models.TextField()
    summary = models.JSONField()
    details = models.JSONField(default=dict)  # what the method's own result page shows
    left_out = models.JSONField()  # [event key, its name, the reason]
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created = models.DateTimeField(auto_now_add=True)


class RunArrays(Immutable):
    """A run's results that are too large for its row, such as a tomography's resolution."""

    run = models.OneToOneField(Run, models.CASCADE, primary_key=True, related_name="+")
    arrays = models.BinaryField()  # see catalog.store.arrays
