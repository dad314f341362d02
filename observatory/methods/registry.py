"""The list of methods. Forms, commands, routes and jobs are all made from it."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

from observatory.methods.base import AnyMethod

# The packages of observatory.methods, in the order of the menu.
PACKAGES = (
    "detect",
    "pick",
    "classify",
    "locate",
    "correlate",
    "relocate",
    "wadati",
    "invert_1d",
    "tomography",
    "magnitude",
    "calibrate",
    "b_value",
    "mechanism",
    "stress",
    "noise",
)

METHODS: dict[str, AnyMethod] = {
    method.name: method
    for method in (import_module(f"observatory.methods.{package}.method").METHOD for package in PACKAGES)
}


def optional_part(method: AnyMethod, module: str, name: str) -> Any:
    """A name from a module that the method's package need not have, or None. Such modules load only when asked for."""
    path = f"observatory.methods.{method.package}.{module}"
    return getattr(import_module(path), name) if find_spec(path) else None
