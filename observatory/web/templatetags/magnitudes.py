from typing import Any

from django import template

from catalog.models import Event, Run
from observatory.web.views.magnitudes import magnitudes_context
from observatory.web.views.scales import scale_form

register = template.Library()


@register.simple_tag(takes_context=True)
def magnitudes_of(context: template.Context, event: Event) -> dict[str, Any]:
    return magnitudes_context(event, context["request"].GET.get("magnitude"))


@register.simple_tag
def counts_of(run: Run) -> dict[str, int]:
    preferred = run.project.events.filter(preferred_magnitude__run=run).count()
    return {"preferred": preferred, "current": run.magnitudes.filter(superseded=False).count()}


@register.simple_tag
def form_of_scale(definition: dict[str, Any]) -> Any:
    return scale_form(definition)
