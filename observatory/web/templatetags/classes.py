from typing import Any

from django import template

from catalog.models import Event
from catalog.records.classes import parse_rules, suggest
from observatory.i18n import translated

register = template.Library()


@register.simple_tag
def class_state(event: Event) -> dict[str, Any]:
    """An event's class, the suggestion with its reasons, and the classes on offer."""
    rules = parse_rules(event.project.class_rules)
    suggested, why = suggest(rules, event.signal)
    choices = list(dict.fromkeys(filter(None, (*(rule.name for rule in rules), event.classification))))
    return {
        "classification": event.classification,
        "suggested": suggested,
        "why": translated(why),
        "signal": event.signal,
        "first_station": event.first_station,
        "choices": choices,
        "version": event.version,
    }
