from datetime import timedelta

from django.db import models

from catalog.models.projects import Project
from catalog.records import CODE_LENGTH

# Bounding a segment's length lets a plain index on its start answer "what overlaps this window".
MAX_SEGMENT_DURATION = timedelta(hours=1)


class Segment(models.Model):
    """A run of samples without a gap, and where its miniSEED records lie in the archive."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="segments", db_index=False)
    network = models.CharField(max_length=CODE_LENGTH, blank=True)
    station = models.CharField(max_length=CODE_LENGTH)
    location = models.CharField(max_length=CODE_LENGTH, blank=True)
    channel = models.CharField(max_length=CODE_LENGTH, blank=True)
    start = models.DateTimeField()
    end = models.DateTimeField()
    sample_rate_hz = models.FloatField()
    path = models.TextField()  # relative to the archive
    offset = models.BigIntegerField()
    size = models.BigIntegerField()
    digest = models.CharField(max_length=64)

    class Meta:
        indexes = (models.Index(fields=("project", "start")),)
        constraints = (models.UniqueConstraint(fields=("project", "digest"), name="one_copy_of_a_segment"),)
