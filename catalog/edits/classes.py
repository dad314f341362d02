"""Suggested classes, which follow the measurements and the project's rules, and the analyst's own."""

from collections.abc import Mapping

from django.contrib.auth.models import User
from django.db import transaction

from catalog.edits import journal
from catalog.models import Event, Project
from catalog.records.classes import parse_rules, suggest


def store_measurements(project: Project, measured: Mapping[int, tuple[dict[str, float], str]]) -> None:
    """Store each event's measurements and first station, and the class that they suggest."""
    rules = parse_rules(Project.objects.get(pk=project.pk).class_rules)
    rows = [
        Event(pk=key, signal=signal, first_station=station, suggested_class=suggest(rules, signal)[0])
        for key, (signal, station) in sorted(measured.items())
        if signal or station
    ]
    Event.objects.bulk_update(rows, ("signal", "first_station", "suggested_class"), batch_size=500)


@transaction.atomic
def set_rules(project: Project, user: User, version: int, text: str) -> None:
    """Suggestions change at once. Classes that analysts have confirmed stay."""
    rules = parse_rules(text)
    changed: dict[str, list[int]] = {}
    journal.update(project, user, project, version, {"class_rules": text.replace("\r\n", "\n")})
    for key, signal, old in project.events.exclude(signal={}).values_list("pk", "signal", "suggested_class").iterator():
        if (new := suggest(rules, signal)[0]) != old:
            changed.setdefault(new, []).append(key)
    for name, keys in changed.items():
        Event.objects.filter(pk__in=keys).update(suggested_class=name)
