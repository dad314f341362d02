"""Figures that read every pick are made from a selection's latest events, so that a large one answers at once."""

from typing import Any, NamedTuple

from django.db import connection
from django.db.models import QuerySet
from pydantic import BaseModel, Field

from catalog.models import Event
from locator.traveltime import P, S
from observatory.methods.common.observations import FIRST_ARRIVALS

LATEST = 2000
_PHASES = {
    "p": [phase for phase, wave in FIRST_ARRIVALS.items() if wave == P],
    "s": [phase for phase, wave in FIRST_ARRIVALS.items() if wave == S],
}


class Reach(BaseModel):
    latest: int = Field(
        LATEST,
        title="Latest events",
        description="Only the picks of this many of the latest events are read. Give 0 for all.",
        ge=0,
        le=10**9,
    )


class Examined(BaseModel):
    events: int = Field(description="How many of the selection's latest events were examined.")
    of: int = Field(description="How many events the selection has.")


class Sample(NamedTuple):
    events: list[int]
    origins: list[int]  # the preferred origins of the located events
    examined: Examined

    def rows(self, statement: str, **more: Any) -> list[Any]:
        """Run SQL, which may use the parameters `events`, `origins`, `p` and `s`.

        The last two are the phase names of each wave's first arrivals.
        """
        with connection.cursor() as cursor:
            cursor.execute(statement, {"events": _array(self.events), "origins": _array(self.origins)} | _PHASES | more)
            return cursor.fetchall()


def _array(keys: list[int]) -> str:
    """The ids as one array literal, which PostgreSQL reads much faster than a list of numbers."""
    return "{" + ",".join(map(str, keys)) + "}"


def sample(events: QuerySet[Event], latest: int = LATEST) -> Sample:
    rows = list(events.order_by("-time", "-id").values_list("pk", "preferred_origin")[: latest or None])
    examined = Examined(events=len(rows), of=events.count())
    return Sample([key for key, _ in rows], [origin for _, origin in rows if origin], examined)
