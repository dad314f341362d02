"""A pydantic model's fields in the plain terms that forms and command flags are built from."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from pydantic import BaseModel, ValidationError


@dataclass(frozen=True)
class FieldSpec:
    name: str
    title: str
    help: str
    kind: str  # choice, number, integer, moment, lines or string
    choices: tuple[str, ...]
    default: Any
    folded: bool
    hidden: bool


@cache
def field_specs(model: type[BaseModel]) -> list[FieldSpec]:
    specs = []
    for name, outer in model.model_json_schema()["properties"].items():
        schema = outer | outer.get("anyOf", [{}])[0]
        choices = tuple(schema.get("enum", [schema["const"]] if "const" in schema else ()))
        kind = "choice" if choices else "moment" if schema.get("format") == "date-time" else schema["type"]
        kind = "lines" if schema.get("lines") else kind
        flags = bool(schema.get("folded")), bool(schema.get("hidden"))
        specs.append(
            FieldSpec(
                name, schema["title"], schema.get("description", ""), kind, choices, schema.get("default"), *flags
            )
        )
    return specs


def problems(error: ValidationError) -> dict[str, str]:
    """What is wrong, by field. A fault of several fields together has an empty name."""
    return {".".join(map(str, each["loc"])): each["msg"].removeprefix("Value error, ") for each in error.errors()}
