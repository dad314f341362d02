"""Filters from the optional parameters of a query."""

from typing import Any


def without_none(**filters: Any) -> dict[str, Any]:
    """The filters that have a value, for `QuerySet.filter`."""
    return {name: value for name, value in filters.items() if value is not None}
