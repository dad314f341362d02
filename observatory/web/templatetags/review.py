from collections.abc import Iterable
from typing import Any

from django import template

from catalog.edits.reverting import can_revert
from catalog.models import JournalEntry

register = template.Library()


@register.filter
def with_reverts(entries: Iterable[JournalEntry]) -> list[tuple[JournalEntry, str]]:
    """Each entry with its state: "reverted", "revertible", or "" if it cannot be reverted."""
    entries = list(entries)
    keys = {key for entry in entries for key in (entry.pk, entry.part_of_id) if key}
    reverted = set(JournalEntry.objects.filter(reverts__in=keys).values_list("reverts", flat=True))

    def state(entry: JournalEntry) -> str:
        if {entry.pk, entry.part_of_id} & reverted:
            return "reverted"
        return "revertible" if can_revert(entry) else ""

    return [(entry, state(entry)) for entry in entries]


@register.filter
def figure(value: Any) -> Any:
    """A number of a summary, of whatever size: 3.142e+12, 1520.3 or 0.04321."""
    if not isinstance(value, float):
        return "–" if value is None else value
    return f"{value:.4g}" if not 100 <= abs(value) < 1e6 else f"{value:.1f}".removesuffix(".0")
