"""Two runs compared. Every difference is `b` minus `a`."""

from typing import Annotated, Any

from ninja import Query, Schema
from pydantic import Field

from catalog.models import Project
from catalog.query.comparison import Comparison, Side, compare
from catalog.query.selection import Selection
from observatory.api.base import ApiRequest, Page, Paging, Routes, get_or_404, page, require_role

routes = Routes()
SideName = Annotated[
    str,
    Field(
        pattern=r"^(preferred|displaced|[0-9]{1,15})$",
        description="A run's id; `preferred`; or `displaced`, for the origins that the other side's displaced.",
    ),
]


class Sides(Schema):
    a: SideName = "preferred"
    b: SideName


class ShiftFigures(Schema):
    count: int
    mean: float
    median: float
    spread: float = Field(description="The standard deviation.")


class TradeOff(Schema):
    slope_s_km: float
    intercept_s: float
    correlation: float


class ResidualFigures(Schema):
    count: int
    mean_s: float
    spread_s: float


class ResidualPair(Schema):
    station: str
    phase: str
    a: ResidualFigures | None
    b: ResidualFigures | None


class ComparisonOut(Schema):
    events: int = Field(description="How many events both sides have.")
    only_a: int
    only_b: int
    figures: dict[str, ShiftFigures]
    trade_off: TradeOff | None = Field(description="The line of origin time against depth.")
    residuals: list[ResidualPair]


class ShiftOut(Schema):
    event_id: int
    a_origin_id: int
    b_origin_id: int
    east_km: float
    north_km: float
    horizontal_km: float
    depth_km: float | None
    time_s: float
    rms_s: float | None


def _compared(project: Project, events: Any, sides: Sides) -> Comparison:
    def side(name: Any) -> Side:
        found: Side = get_or_404(project.runs, int(name)) if name.isdigit() else name
        return found

    return compare(events, side(sides.a), side(sides.b))


@routes.get("/projects/{slug}/comparison", response=ComparisonOut)
def compare_runs(request: ApiRequest, slug: str, sides: Query[Sides], selection: Query[Selection]) -> Any:
    project = require_role(request, slug)
    found = _compared(project, selection.for_jobs(project), sides)
    counts = {"events": len(found), "only_a": found.only_first, "only_b": found.only_second}
    return counts | {"figures": found.figures(), "trade_off": found.trade_off(), "residuals": found.residuals()}


@routes.get("/projects/{slug}/comparison/shifts", response=Page[ShiftOut])
def list_shifts(
    request: ApiRequest, slug: str, sides: Query[Sides], selection: Query[Selection], paging: Query[Paging]
) -> Any:
    """Events that one side lacks are left out, so a page may hold fewer items than `limit`."""
    project = require_role(request, slug)
    found = page(selection.for_jobs(project).only("project"), paging)
    events = project.events.filter(pk__in=[event.pk for event in found["items"]])
    return found | {"items": _compared(project, events, sides).rows()}
