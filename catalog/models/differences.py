from django.db import models

from catalog.models.base import Immutable
from catalog.models.events import Event
from catalog.models.picks import Pick
from catalog.models.runs import Run
from catalog.records import CODE_LENGTH


class DifferentialTime(Immutable):
    """The first event's arrival time at a station minus the second's. It does not depend on their origins.

    A measured one names the picks that it was measured around, and counts while both are current. An imported one names
    no picks.
    """

    first = models.ForeignKey(Event, models.CASCADE, related_name="+")
    second = models.ForeignKey(Event, models.CASCADE, related_name="+")
    station = models.CharField(max_length=CODE_LENGTH)
    phase = models.CharField(max_length=1)
    time_s = models.FloatField()
    weight = models.FloatField()  # hypoDD's. 0 records that a measurement failed, so that it is not tried again.
    correlated = models.BooleanField()
    first_pick = models.ForeignKey(Pick, models.CASCADE, null=True, related_name="+", db_index=False)
    second_pick = models.ForeignKey(Pick, models.CASCADE, null=True, related_name="+", db_index=False)
    run = models.ForeignKey(Run, models.CASCADE, null=True, related_name="differential_times")
    recipe = models.TextField(blank=True)  # the settings that it was measured with
