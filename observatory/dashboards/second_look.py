"""What needs a second look, as one list in which each entry leads to a trace."""

from datetime import datetime
from typing import Literal
from urllib.parse import quote

from django.db.models import OuterRef, QuerySet, Subquery
from django.urls import reverse
from pydantic import BaseModel, Field

from catalog.models import Event, Pick, Project
from observatory.dashboards import checks
from observatory.dashboards.sample import Examined, Reach, sample

Kind = Literal["blunder", "s-before-p", "stuck-depth", "duplicate", "clock", "reversed"]
TITLES: dict[Kind, str] = {
    "blunder": "Likely blunder",
    "s-before-p": "S picked before P",
    "stuck-depth": "Depth on a boundary",
    "duplicate": "Likely duplicate",
    "clock": "Likely clock fault",
    "reversed": "Likely reversed station",
}


class LookOptions(Reach):
    kind: Kind | None = None


class Finding(BaseModel):
    kind: Kind
    event_id: int
    event: str
    time: datetime
    station: str = Field(description="If the whole event is in doubt, that of its first pick.")
    reason: str
    other_event_id: int | None = Field(description="Of a duplicate.")
    other_event: str | None
    trace: str = Field(description="The address of the picker, opened at that station.")


class SecondLook(BaseModel):
    examined: Examined
    counts: dict[Kind, int]
    findings: list[Finding] = Field(description="The latest first.")


def second_look(project: Project, events: QuerySet[Event], options: LookOptions, shown: slice) -> SecondLook:
    """All are counted, and those that are `shown` are described."""
    chosen = sample(events, options.latest)
    swapped, clocks = list(checks.s_before_p(chosen)), list(checks.clock_faults(chosen))
    explained = {each[:2] for each in swapped + clocks}
    found: dict[Kind, list[checks.Flagged]] = {
        "blunder": [each for each in checks.outliers(chosen) if each[:2] not in explained],
        "s-before-p": swapped,
        "stuck-depth": list(checks.stuck_depths(chosen)),
        "duplicate": list(checks.duplicates(project, chosen)),
        "clock": clocks,
        "reversed": list(checks.reversed_stations(project, chosen)),
    }
    age = {key: place for place, key in enumerate(chosen.events)}
    wanted = [(kind, each) for kind, own in found.items() if options.kind in (None, kind) for each in own]
    page = sorted(wanted, key=lambda pair: (age[pair[1].event], pair[0], pair[1].station, pair[1].reason))[shown]
    first_picked = Pick.objects.filter(event=OuterRef("pk"), withdrawn=None).order_by("time").values("station")[:1]
    keys = {0} | {key for _, each in page for key in (each.event, each.other_event) if key}
    rows = project.events.annotate(first_picked=Subquery(first_picked)).only("project", "name", "time").in_bulk(keys)
    findings = []
    for kind, each in page:
        event, other = rows[each.event], rows.get(each.other_event)
        station = each.station or event.first_picked or ""
        findings.append(
            Finding(
                kind=kind,
                event_id=event.pk,
                event=event.name,
                time=event.time,
                station=station,
                reason=each.reason,
                other_event_id=each.other_event,
                other_event=other.name if other else None,
                trace=f"{reverse('picker', args=(project.slug, event.pk))}#{quote(station, safe='')}",
            )
        )
    return SecondLook(
        examined=chosen.examined, counts={kind: len(own) for kind, own in found.items()}, findings=findings
    )
