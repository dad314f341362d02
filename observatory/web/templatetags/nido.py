from datetime import datetime
from typing import Any

from django import template
from django.urls import reverse

register = template.Library()


@register.simple_tag(takes_context=True)
def link(context: template.Context, name: str, *arguments: Any) -> str:
    """The address of a page of the current project."""
    return reverse(name, args=(context["project"].slug, *arguments))


@register.filter
def utc(moment: datetime | None, decimals: int = 0) -> str:
    if not isinstance(moment, datetime):
        return "–"
    return moment.isoformat(" ", "microseconds")[: 20 + decimals if decimals else 19]


@register.filter
def fixed(value: Any, decimals: int = 2) -> str:
    """A number that never follows the locale."""
    return f"{value:z.{decimals}f}" if isinstance(value, int | float) else "–"


@register.filter
def spaced(name: str) -> str:
    return name.replace("_", " ")
