"""Keeping the ids and parameters of messages, wherever only plain text and JSON can go.

`collect` makes an index of the messages within some value, by their English. The value is stored as it is, with the
index beside it, and `restore` joins the two again. A message with no parameters is its own id, and needs no entry.
"""

import copy
import math
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

from locator.messages import Message

Index = dict[str, dict[str, Any]]
Value = TypeVar("Value")

_SCALARS = frozenset((str, int, float, bool, type(None)))


def _storable(text: str) -> str:
    """PostgreSQL's JSON holds neither a NUL nor half of a surrogate pair, and both turn up in the names of files."""
    return text.replace("\0", "").encode("utf-8", "backslashreplace").decode()


def _encoded(value: str | float) -> Any:
    if isinstance(value, Message):
        parameters = {name: _encoded(parameter) for name, parameter in value.parameters.items()}
        optional = {"parameters": parameters, "plural": value.plural_id, "context": value.context}
        return {"id": _storable(value.id)} | {name: part for name, part in optional.items() if part}
    if isinstance(value, str):
        return _storable(value)
    return {"float": str(value)} if isinstance(value, float) and not math.isfinite(value) else value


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
            if (item.parameters or item.context) and item not in index:
                index[_storable(item)] = _encoded(item)
        elif isinstance(item, list | tuple):
            waiting += [part for part in item if type(part) not in _SCALARS]
        elif isinstance(item, dict):
            waiting.append([*item, *item.values()])
        elif is_dataclass(item):
            waiting.append([getattr(item, field.name) for field in fields(item)])
    return index


def restore(value: Value, index: Index | None) -> Value:
    """The value, with each string that the index knows turned back into its message."""
    return _restored(value, index) if index else value


def _restored(value: Any, index: Index) -> Any:
    if isinstance(value, str):
        return _decoded(index[value]) if value in index else value
    if isinstance(value, list):
        return [_restored(item, index) for item in value]
    if isinstance(value, tuple):
        return tuple.__new__(type(value), (_restored(item, index) for item in value))  # a named tuple stays one
    if isinstance(value, dict):
        return {_restored(key, index): _restored(item, index) for key, item in value.items()}
    if is_dataclass(value):
        twin = copy.copy(value)
        for field in fields(value):
            object.__setattr__(twin, field.name, _restored(getattr(value, field.name), index))
        return twin
    return value
