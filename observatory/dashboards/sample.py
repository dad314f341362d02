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
    name: [phase for phase, each in FIRST_ARRIVALS.items() if each == wave] for name, wave in (("p", P), ("s", S))
}


class Reach(BaseModel):
    latest: int = Field(
        LATEST, title="Latest events", description="Whose picks are read. Give 0 for all.", ge=0, le=10**9
    )


class Examined(BaseModel):
    events: int = Field(description="The latest of the selection, which were examined.")
    of: int = Field(description="All that could have been.")


class Sample(NamedTuple):
    events: list[int]
    origins: list[int]  # the preferred ones of those that are located
    examined: Examined

    def rows(self, statement: str, **more: Any) -> list[Any]:
        """The statement may use `events`, `origins`, and `p` and `s`: the names of each wave's first arrivals."""
        with connection.cursor() as cursor:
            cursor.execute(statement, {"events": _array(self.events), "origins": _array(self.origins)} | _PHASES | more)
            return cursor.fetchall()


def _array(keys: list[int]) -> str:
    """As one literal, which PostgreSQL reads much faster than a list of numbers."""
    return "{" + ",".join(map(str, keys)) + "}"


def sample(events: QuerySet[Event], latest: int = LATEST) -> Sample:
    rows = list(events.order_by("-time", "-id").values_list("pk", "preferred_origin")[: latest or None])
    examined = Examined(events=len(rows), of=events.count())
    return Sample([key for key, _ in rows], [origin for _, origin in rows if origin], examined)
