"""Filters from the optional parameters of a query."""

from typing import Any


def without_none(**filters: Any) -> dict[str, Any]:
    """Those that have a value."""
    return {name: value for name, value in filters.items() if value is not None}
