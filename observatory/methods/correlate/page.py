"""What the page of a correlation lists."""

from catalog.models import Event, Run
from observatory.methods.page import Page


def best_pairs(run: Run) -> list[tuple[Event, Event, int]]:
    """A correlation's most alike events, with the number of their good times."""
    pairs = [tuple(map(int, pair)) for pair in run.details.get("best_pairs", ())]
    events = Event.objects.in_bulk([key for pair in pairs for key in pair[:2]])
    return [(events[a], events[b], count) for a, b, count in pairs if a in events and b in events]


PAGE = Page(context=lambda run: {"best_pairs": best_pairs(run)})
