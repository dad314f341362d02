"""How a selection's preferred origins, magnitudes and mechanisms were made, and the papers behind those methods."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django.db.models import Count, Max, Min, QuerySet

from catalog.models import Event, Project
from locator.messages import Message
from observatory.methods.registry import METHODS
from observatory.report.labels import labelled

# Papers by `Origin.method`. An origin that a detection made is named after the variant of location that it used.
_VARIANT_REFERENCES = {
    name: papers for method in METHODS.values() for name, papers in method.variant_references.items()
}
_ORIGINS = Message("Origins")
_PRODUCTS = {
    "preferred_origin": (_ORIGINS, "method"),
    "preferred_magnitude": (Message("Magnitudes"), "type"),
    "preferred_mechanism": (Message("Mechanisms"), "method"),
}


@dataclass
class Use:
    """Runs of one method with the same settings and model; or, with no method, what was imported or made by hand."""

    product: str
    variant: str
    count: int
    title: str = ""
    description: str = ""
    model_id: int | None = None
    model: str = ""
    version: str = ""
    runs: int = 0
    first: datetime | None = None
    last: datetime | None = None
    settings: list[tuple[str, Any]] = field(default_factory=list)
    references: tuple[str, ...] = ()


def _use(product: str, row: dict[str, Any]) -> Use:
    use = Use(product, row["variant"], row["count"])
    if method := METHODS.get(row["name"]):
        use.title = method.title
        use.description = method.description
        use.version = row["software"]
        use.model_id = row["model"]
        use.runs = row["runs"]
        use.first, use.last = row["first"], row["last"]
        given = row["settings"]
        in_form_order = {name: given[name] for name in method.setting_titles | given if given.get(name) is not None}
        use.settings = labelled(method.settings, in_form_order)
        use.references = method.references or _VARIANT_REFERENCES.get(use.variant, ())
        if use.variant == method.name:  # the title says as much
            use.variant = ""
    return use


def uses(project: Project, events: QuerySet[Event]) -> list[Use]:
    """For each product, the commonest first."""
    found = []
    for relation, (product, variant) in _PRODUCTS.items():
        run = f"{relation}__run"
        named = {"name": "method", "model": "model", "settings": "settings", "software": "software_version"}
        paths = {"variant": f"{relation}__{variant}"} | {name: f"{run}__{column}" for name, column in named.items()}
        figures = {"count": Count("id"), "runs": Count(run, distinct=True)}
        dates = {"first": Min(f"{run}__created"), "last": Max(f"{run}__created")}
        rows: Any = (
            events.filter(**{f"{relation}__isnull": False}).values_list(*paths.values()).annotate(**figures, **dates)
        )
        found += [
            _use(product, dict(zip([*paths, *figures, *dates], row, strict=True))) for row in rows.order_by("-count")
        ]
    names = {model.pk: str(model) for model in project.velocity_models.only("project", "name", "version")}
    for use in found:
        use.model = names.get(use.model_id or 0, "")
    return found


def models_used(found: list[Use]) -> Counter[int]:
    """How many origins lie in each model."""
    counts = Counter[int]()
    for use in found:
        if use.model_id and use.product == _ORIGINS:
            counts[use.model_id] += use.count
    return counts
