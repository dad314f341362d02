"""How a selection's preferred origins, magnitudes and mechanisms were made, and the papers behind those methods."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django.db.models import Count, Max, Min, QuerySet

from catalog.models import Event, Project
from observatory.methods.registry import METHODS

# By the name that an origin carries. Detection, for one, gives origins of location's variants.
_VARIANT_REFERENCES = {
    name: papers for method in METHODS.values() for name, papers in method.variant_references.items()
}
_PRODUCTS = {
    "preferred_origin": ("Origins", "method"),
    "preferred_magnitude": ("Magnitudes", "type"),
    "preferred_mechanism": ("Mechanisms", "method"),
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
        titles = method.setting_titles
        use.title, use.description, use.version = method.title, method.description, row["software"]
        use.model_id, use.runs, use.first, use.last = row["model"], row["runs"], row["first"], row["last"]
        given = row["settings"]
        use.settings = [(titles.get(name, name), given[name]) for name in titles | given if given.get(name) is not None]
        use.references = method.references or _VARIANT_REFERENCES.get(use.variant, ())
    return use


def uses(project: Project, events: QuerySet[Event]) -> list[Use]:
    """For each product, the commonest first."""
    found = []
    for relation, (product, variant) in _PRODUCTS.items():
        run = f"{relation}__run"
        named = {"name": "method", "model": "model", "settings": "settings", "software": "software_version"}
        paths = {"variant": f"{relation}__{variant}"} | {name: f"{run}__{own}" for name, own in named.items()}
        figures = {"count": Count("id"), "runs": Count(run, distinct=True)}
        dates = {"first": Min(f"{run}__created"), "last": Max(f"{run}__created")}
        rows: Any = (
            events.filter(**{f"{relation}__isnull": False}).values_list(*paths.values()).annotate(**figures, **dates)
        )
        found += [
            _use(product, dict(zip([*paths, *figures, *dates], row, strict=True))) for row in rows.order_by("-count")
        ]
    names = {each.pk: str(each) for each in project.velocity_models.only("project", "name", "version")}
    for use in found:
        use.model = names.get(use.model_id or 0, "")
    return found


def models_used(found: list[Use]) -> Counter[int]:
    """How many origins lie in each model."""
    counts = Counter[int]()
    for use in found:
        if use.model_id and use.product == "Origins":
            counts[use.model_id] += use.count
    return counts
