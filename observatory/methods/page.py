"""What a method adds to the generic form and job page.

Its templates lie in templates/methods/PACKAGE, and each is optional:

| Template | Is shown |
|---|---|
| `result.html` | On the job's page, above the run's summary |
| `actions.html` | On the job's page, among the buttons of its heading |
| `preview.html` | On the form, with the `figures` of the method's preview |
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from catalog.formats.parsing.source import Source
from catalog.models import Run
from locator.messages import Message
from observatory.methods.base import AnyMethod
from observatory.methods.registry import optional_part


class SettingsFiles(NamedTuple):
    """Another program's control files, from which the form can take its settings."""

    label: Message
    read: Callable[[Source], Mapping[str, Any]]


@dataclass(frozen=True, kw_only=True)
class Page:
    context: Callable[[Run], dict[str, Any]] = lambda run: {}  # further variables for its templates
    # JSON for its scripts, by name, at {% link "run-data" job.pk NAME %}. Each function is given the query's
    # parameters, or the body that was posted. Viewers may call them, so they must store nothing.
    data: Mapping[str, Callable[[Run, Mapping[str, Any]], dict[str, Any]]] = field(default_factory=dict)
    own_summary_keys: tuple[str, ...] = ()  # those that `result.html` shows, and the generic summary leaves out
    links_to_catalogue: bool = True
    settings_files: SettingsFiles | None = None


def page_of_method(method: AnyMethod) -> Page:
    return optional_part(method, "page", "PAGE") or Page()
