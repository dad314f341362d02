import math

from observatory.methods.count_picks.settings import CountSettings

from locator.messages import Message
from observatory.methods.base import Inputs, Progress, Results

ClosedStations = frozenset[str]  # what a project adds to the inputs
Counts = dict[str, int]  # the products, by event id


def run(inputs: Inputs[ClosedStations], settings: CountSettings, progress: Progress) -> Results[Counts]:
    progress(0.0, Message("Counting {phase} picks", phase=settings.phase))
    start_s, end_s = settings.period_s
    closed = inputs.project_data or frozenset()
    counts = {
        event.id: sum(
            pick.phase == settings.phase
            and pick.station not in closed
            and (start_s or -math.inf) <= pick.time_s <= (end_s or math.inf)
            for pick in event.picks
        )
        for event in inputs.events
    }
    outcomes = [None if count else Message("no pick in the period") for count in counts.values()]
    return Results(outcomes, {"counted": sum(counts.values())}, {"counts": list(counts.values())}, counts)
