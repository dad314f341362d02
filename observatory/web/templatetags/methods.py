"""Tags with which generic pages show whatever method they are given."""

from django import template
from django.template import TemplateDoesNotExist
from django.utils.safestring import SafeString

from catalog.models import Run
from observatory.i18n import translated
from observatory.methods.base import AnyMethod
from observatory.methods.common.labels import COMMON_LABELS
from observatory.methods.registry import METHODS
from observatory.web.templatetags.nido import heading

register = template.Library()


@register.simple_tag(takes_context=True)
def method_template(context: template.Context, method: AnyMethod, name: str) -> str:
    """Include one of a method's own templates, if it has one of that name."""
    assert context.template
    try:
        found = context.template.engine.get_template(f"methods/{method.package}/{name}.html")
    except TemplateDoesNotExist:
        return ""
    return SafeString(found.render(context))


@register.filter
def method_of(run: Run) -> AnyMethod:
    return METHODS[run.method]


@register.filter
def summary_label(key: str, method: AnyMethod) -> str:
    """The label of a key in a run's summary. A key that is itself a message, such as a reason, is its own label."""
    label = method.labels.get(key) or COMMON_LABELS.get(key)
    return translated(label) if label else heading(key) if key.isidentifier() else translated(key)


@register.filter
def setting_title(name: str, method: AnyMethod) -> str:
    titles = method.setting_titles
    return translated(titles[name]) if name in titles else heading(name)
