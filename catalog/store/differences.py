"""Differential times between records and rows."""

from collections.abc import Iterable, Sequence

from django.db.models import QuerySet

from catalog.models import DifferentialTime, Run
from catalog.records import Difference, DifferencesRecord
from catalog.store.bulk import copy_rows

COLUMNS = ("first_id", "second_id", "station", "phase", "time_s", "weight")


def current_differences() -> QuerySet[DifferentialTime]:
    return DifferentialTime.objects.filter(first_pick__withdrawn=None, second_pick__withdrawn=None)


def latest(rows: QuerySet[DifferentialTime]) -> list[Difference]:
    """For each pair of events, station and phase, the time that was stored last."""
    found = {}
    for first, second, station, phase, time_s, weight in rows.order_by("id").values_list(*COLUMNS).iterator(50_000):
        found[min(first, second), max(first, second), station, phase] = Difference(
            str(first), str(second), station, phase, time_s, weight
        )
    return list(found.values())


def load_differences(event_keys: Sequence[int], recipe: str | None = None) -> list[DifferencesRecord]:
    """The times among of_kind events. With a recipe, only those measured by it."""
    rows = current_differences().filter(first__in=event_keys, second__in=event_keys)
    rows = rows if recipe is None else rows.filter(recipe=recipe)
    kinds = {
        (True, True): rows.exclude(run=None),
        (True, False): rows.filter(run=None, correlated=True),
        (False, False): rows.filter(correlated=False),
    }
    return [
        DifferencesRecord(found, correlated, True, measured)
        for (correlated, measured), of_kind in kinds.items()
        if (found := latest(of_kind))
    ]


def store_measured(run: Run, recipe: str, rows: Iterable[tuple[Difference, str, str]]) -> None:
    """Store correlation times, each with the ids of its two picks."""
    columns = (*COLUMNS, "first_pick_id", "second_pick_id", "correlated", "run_id", "recipe")
    copy_rows(DifferentialTime, columns, ((*row, first, second, True, run.pk, recipe) for row, first, second in rows))
