"""The public names of `locator`: the `__all__` of each subpackage."""

import dataclasses
import inspect
import pkgutil
from collections.abc import Mapping
from importlib import import_module
from inspect import Parameter

import locator

from .listing import REQUIRED


def names(inputs):
    for found in pkgutil.iter_modules(locator.__path__, "locator."):
        if "._" not in found.name:
            module = import_module(found.name)
            for name in module.__all__:
                yield from describe((found.name, name), getattr(module, name))


def describe(path, value):
    if inspect.isclass(value):
        yield from _class(path, value)
    elif inspect.isroutine(function := getattr(value, "py_func", value)):  # a numba kernel wraps its function
        yield path, ["callable"]
        yield from _arguments(path, function)
    elif isinstance(value, Mapping):
        yield path, [f"key {key}" for key in value]
    else:
        yield path, [f"value {value!r}"] if _is_plain(value) else []


def _class(path, kind):
    """A named tuple cannot gain a field, since callers unpack it."""
    is_tuple = hasattr(kind, "_fields")
    yield path, ["class", *([f"tuple of {len(kind._fields)}"] if is_tuple else [])]
    if not issubclass(kind, BaseException) and not getattr(kind, "_is_protocol", False):
        yield from _arguments(path, kind)
    own = [base for base in kind.__mro__ if base.__module__ != "builtins"]
    members = {name for base in own for name in (*vars(base), *inspect.get_annotations(base))}
    members |= {field.name for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    for name in members:
        if not name.startswith("_") or name in ("__call__", "__len__", "__getitem__", "__iter__"):
            member = getattr(kind, name, None)
            if inspect.isfunction(member) or inspect.ismethod(member):
                yield from describe((*path, f".{name}"), member)
            else:
                yield (*path, f".{name}"), ["attribute"]


def _arguments(path, function):
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    for position, parameter in enumerate(parameters, 1):
        if parameter.kind in (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD):
            yield (*path, "*" if parameter.kind == Parameter.VAR_POSITIONAL else "**"), []
            continue
        facts = [] if parameter.kind == Parameter.KEYWORD_ONLY else [f"position {position}"]
        facts += [] if parameter.kind == Parameter.POSITIONAL_ONLY else ["by name"]
        if parameter.default is Parameter.empty:
            facts.append(REQUIRED)
        elif _is_plain(parameter.default):
            facts.append(f"default {parameter.default!r}")
        yield (*path, parameter.name), facts


def _is_plain(value):
    """Whether its repr is free of class names and addresses, which may change."""
    if type(value) is tuple:
        return all(map(_is_plain, value))
    return value is None or type(value) in (bool, int, float, str)
