"""Forms made from pydantic models, and forms that carry the version they were based on."""

from collections.abc import Callable, Mapping
from typing import Any, Generic, NamedTuple, TypeVar

from django import forms
from django.core.paginator import Page, Paginator
from django.http import HttpRequest
from django.utils.translation import gettext
from pydantic import BaseModel, ValidationError

from catalog.edits import journal
from catalog.edits.stations import add
from catalog.errors import ConflictError
from catalog.records.changes import describe
from locator.messages import Message
from observatory.fields import FieldSpec, field_specs, problems
from observatory.i18n import translated
from observatory.web.access import Request
from observatory.web.labels import field_titles, labelled_problems
from observatory.web.notices import message_of

Model = TypeVar("Model", bound=BaseModel)


class BoundField(NamedTuple):
    spec: FieldSpec
    value: str
    error: str | None


class SchemaForm(Generic[Model]):
    """`value` is the validated model, or None. A blank field takes its default.

    `readers` turn what was typed in some fields into the value that is meant. The form still shows what was typed.
    """

    def __init__(
        self, model: type[Model], data: Mapping[str, Any], readers: Mapping[str, Callable[[str], str]] | None = None
    ) -> None:
        typed = {name: str(data[name]).strip() for name in model.model_fields if data.get(name) is not None}
        self.given = {name: (readers or {}).get(name, str)(text) for name, text in typed.items() if text}
        self.value: Model | None = None
        self.errors: dict[str, str] = {}
        try:
            self.value = model(**self.given)
        except ValidationError as error:
            self.errors = problems(error)
        self.general_error = self.errors.get("")
        self.problems = labelled_problems(self.errors, field_titles(model))
        fields = [
            BoundField(
                spec,
                typed.get(spec.name) or ("" if spec.default is None else str(spec.default)),
                self.errors.get(spec.name),
            )
            for spec in field_specs(model)
        ]
        self.shown = [field for field in fields if not field.spec.folded]
        self.folded = [field for field in fields if field.spec.folded]

    @property
    def problem(self) -> Message:
        """All that is wrong with the form, as one message."""
        return Message.joined(self.problems, " ")

    @property
    def unfold(self) -> bool:
        """Whether the folded fields hold an error or a filter that the user should see."""
        return any(field.error or (field.spec.default is None and field.value) for field in self.folded)


class VersionedForm(forms.ModelForm):
    based_on = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.fields["based_on"].initial = self.instance.version

    def clean(self) -> dict[str, Any]:
        start, end = self.cleaned_data.get("start"), self.cleaned_data.get("end")
        if start and end and end <= start:
            self.add_error("end", gettext("The end must be after the start."))
        return self.cleaned_data

    def values(self) -> dict[str, Any]:
        """The values to save. A time counts as changed only if it was edited, since the form drops its microseconds."""
        unedited = {
            name
            for name, field in self.fields.items()
            if isinstance(field, forms.DateTimeField) and name not in self.changed_data
        }
        return {name: value for name, value in self.cleaned_data.items() if name not in (*unedited, "based_on")}

    def store(self, request: Request) -> bool:
        """Save, or show how the stored row now differs. Submitting the form again then replaces that row."""
        if not self.is_valid():
            return False
        if self.instance.pk is None:
            add(request.project, request.user, self.instance)
            return True
        try:
            journal.update(
                request.project, request.user, self.instance, self.cleaned_data["based_on"] or 0, self.values()
            )
        except ConflictError as conflict:
            version, changes = conflict.current
            self.data = {**{name: self.data.get(name) for name in self.fields}, "based_on": version}
            text = Message(
                "{conflict} Saving again will make these changes: {changes}.",
                conflict=message_of(conflict),
                changes=describe(changes),
            )
            self.add_error(None, translated(text))
            return False
        return True


def page_of(request: HttpRequest, rows: Any, size: int = 50) -> Page:
    return Paginator(rows, size).get_page(request.GET.get("page"))


def posted(request: HttpRequest) -> Any:
    return request.POST if request.method == "POST" else None


def whole_number(text: str | None) -> int:
    """A key or version from a form. Anything else gives 0, which matches none."""
    return int(text) if text and text.isascii() and text.isdigit() and len(text) < 18 else 0
