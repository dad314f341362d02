"""Keeping the ids and parameters of messages, wherever only plain text and JSON can go.

`collect` makes an index of the messages within some value, by their English. The value is stored as it is, with the
index beside it, and `restore` joins the two again. Text that was stored with no index, as by release 0.1.0, comes back
as a plain string, so pass stored text through `Message.term` before nesting it in another message.
"""

import copy
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

from locator.messages import Message

Index = dict[str, dict[str, Any]]
Value = TypeVar("Value")

_SCALARS = frozenset((str, int, float, bool, type(None)))
_MAX_JSON_FLOAT = 1e16  # from here on Python writes an exponent, and PostgreSQL gives back an integer


def storable(text: str) -> str:
    """Text that PostgreSQL accepts. A message stays a message.

    PostgreSQL holds neither a NUL nor half of a surrogate pair, and both turn up in files and in their names.
    """
    clean = text.replace("\0", "").encode("utf-8", "backslashreplace").decode()
    if clean == text:
        return text
    return _decoded(_encoded(text)) if isinstance(text, Message) else clean


def _survives_json(number: float) -> bool:
    """PostgreSQL's JSON has no NaN, no infinity and no negative zero."""
    return abs(number) < _MAX_JSON_FLOAT and repr(number) != "-0.0"


def _encoded(value: str | float) -> Any:
    if isinstance(value, Message):
        parameters = {name: _encoded(parameter) for name, parameter in value.parameters.items()}
        optional = {"parameters": parameters, "plural": value.plural_id, "context": value.context}
        return {"id": storable(value.id)} | {name: part for name, part in optional.items() if part}
    if isinstance(value, str):
        return storable(value)
    return {"float": repr(value)} if isinstance(value, float) and not _survives_json(value) else value


def _decoded(stored: Any) -> Any:
    if not isinstance(stored, dict):
        return stored
    if "float" in stored:
        return float(stored["float"])
    parameters = {name: _decoded(parameter) for name, parameter in stored.get("parameters", {}).items()}
    return Message.from_parts(stored["id"], parameters, stored.get("plural", ""), stored.get("context", ""))


def collect(value: object) -> Index:
    """The messages at any depth of lists, tuples, dictionaries (their keys too) and dataclasses."""
    index: Index = {}
    waiting = [value]
    while waiting:
        item = waiting.pop()
        if isinstance(item, Message):
            if item not in index:
                index[storable(item[:])] = _encoded(item)  # a slice is a plain string
        elif isinstance(item, (list, tuple)):
            if not _SCALARS.issuperset(map(type, item)):
                waiting += [part for part in item if type(part) not in _SCALARS]
        elif isinstance(item, dict):
            waiting.append([*item, *item.values()])
        elif is_dataclass(item) and not isinstance(item, type):
            waiting.append([getattr(item, field.name) for field in fields(item)])
    return index


def restore(value: Value, index: Index | None) -> Value:
    """The value, with each string that the index knows turned back into its message."""
    if not index:
        return value
    return _restored(value, {english: _decoded(stored) for english, stored in index.items()})


def _restored(value: Any, messages: dict[str, Message]) -> Any:
    if isinstance(value, str):
        return messages.get(value, value)
    if type(value) in _SCALARS:
        return value
    if isinstance(value, list):
        return [_restored(item, messages) for item in value]
    if isinstance(value, tuple):
        return tuple.__new__(type(value), (_restored(item, messages) for item in value))  # a named tuple stays one
    if isinstance(value, dict):
        return {_restored(key, messages): _restored(item, messages) for key, item in value.items()}
    if is_dataclass(value) and not isinstance(value, type):
        duplicate = copy.copy(value)
        for field in fields(value):
            object.__setattr__(duplicate, field.name, _restored(getattr(value, field.name), messages))
        return duplicate
    return value
