"""Text for users that remembers how it was made, so that it can be shown later in another language.

A `Message` is its English text, and can be used wherever a string can. It also keeps its gettext id and its
parameters. Solvers, readers and workers therefore know nothing of languages.

>>> reason = Message.plural("only {count} pick at {station}", "only {count} picks at {station}", 2, station="PISA")
>>> reason == "only 2 picks at PISA"
True
>>> reason.id, reason.parameters
('only {count} pick at {station}', {'count': 2, 'station': 'PISA'})

An f-string, `+` or `str.join` gives a plain string, which cannot be translated. To build a message from others, pass
them as parameters, or use `Message.joined`.
"""

import re
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any, Self

__all__ = ["Message", "has_words"]

Parameter = str | int | float
_FIELD = re.compile(r"\{[^{}]*\}")


def has_words(id: str) -> bool:
    """Whether an id holds anything to translate. One such as "{file}: {cause}" only joins its parameters."""
    return any(map(str.isalpha, _FIELD.sub("", id)))


def _parameter(value: object) -> Parameter:
    """Numbers stay numbers, so that a format such as `.2f` applies. Anything else becomes its text."""
    if isinstance(value, str):
        return value
    if isinstance(value, Integral):
        return int(value)
    return float(value) if isinstance(value, Real) else str(value)


class Message(str):
    """English text, with the gettext id and the parameters that it was made from.

    The id is a literal `str.format` template with named fields: `Message("no station {code}", code=code)`.
    """

    id: str
    """The English template, by which a gettext catalogue knows the message."""
    plural_id: str
    """The English template for several, if there is one. The parameter `count` chooses between the two."""
    context: str
    """What tells apart two uses of one English phrase, if anything."""
    parameters: dict[str, Parameter]
    """The values of the template's fields. A value may itself be a message."""

    def __new__(cls, id: str, /, **parameters: object) -> Self:
        return cls.from_parts(id, parameters)

    @classmethod
    def plural(cls, singular: str, plural: str, count: float, /, **parameters: object) -> Self:
        """A message whose wording depends on a number, which its templates know as `{count}`."""
        return cls.from_parts(singular, {"count": count, **parameters}, plural_id=plural)

    @classmethod
    def in_context(cls, context: str, id: str, /, **parameters: object) -> Self:
        """A phrase that other languages render in more than one way, such as "pick" the noun and "pick" the verb."""
        return cls.from_parts(id, parameters, context=context)

    @classmethod
    def joined(cls, parts: Iterable[object], separator: str = ", ") -> Self:
        """A list of messages or of plain names. The separator is punctuation, and is not translated."""
        parameters = {f"p{number}": part for number, part in enumerate(parts)}
        return cls.from_parts(separator.join(f"{{{name}}}" for name in parameters), parameters)

    @classmethod
    def term(cls, text: str) -> "Message":
        """Text that is its own id, such as a status read from the database. It must be marked where it is defined."""
        return text if isinstance(text, Message) else cls.from_parts(text.replace("{", "{{").replace("}", "}}"), {})

    @classmethod
    def from_parts(cls, id: str, parameters: Mapping[str, object], plural_id: str = "", context: str = "") -> Self:
        """Rebuild a message from its stored parts."""
        values = {name: _parameter(value) for name, value in parameters.items()}
        template = plural_id if plural_id and values["count"] != 1 else id
        message = super().__new__(cls, template.format_map(values))
        message.id = id
        message.plural_id = plural_id
        message.context = context
        message.parameters = values
        return message

    def __str__(self) -> str:
        """Itself, so that `str(error)` of an exception that was raised with a message is still that message."""
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return self.from_parts, (self.id, self.parameters, self.plural_id, self.context)
