"""Stations that record up as down: for a period, or because their vertical points down."""

from collections.abc import Sequence
from typing import Any

from pydantic import BaseModel, Field

from catalog.models import Channel, Pick, Project
from catalog.records import CODE_LENGTH
from catalog.records.times import LastMoment, Moment


class Period(BaseModel):
    station: str = Field(title="Station", min_length=1, max_length=CODE_LENGTH, pattern=r"^[^\s\x00]+$")
    start: Moment | None = Field(
        None, title="From (UTC)", description="By default, it was reversed from the beginning."
    )
    end: LastMoment | None = Field(None, title="To (UTC)", description="By default, it is still reversed.")


def downward_verticals(project: Project) -> Any:
    return Channel.objects.filter(station__project=project, dip_deg__gt=60)


def upright_picks(project: Project, events: Sequence[int]) -> frozenset[str]:
    """At stations with a downward vertical, the picks whose polarity was read in the picker, which turns it over.

    A polarity that an edit only carried over from an imported pick is not among them.
    """
    picks = Pick.objects.filter(event_id__in=events, station__in=downward_verticals(project).values("station__code"))
    polarities = dict[int | None, str]()
    upright = set[int | None]()
    for key, before, polarity, user in picks.order_by("id").values_list("id", "supersedes_id", "polarity", "user_id"):
        polarities[key] = polarity
        carried_over = polarities.get(before) == polarity
        if (carried_over and before in upright) or (user and not carried_over):
            upright.add(key)
    return frozenset(map(str, upright))
