"""The guard on the public surface fails when it should, and only then."""

import argparse
from dataclasses import make_dataclass
from typing import Literal, NamedTuple

import pytest
from pydantic import Field, create_model

from .releases import RELEASES
from .surface import SECTIONS, commands, library, services
from .surface.listing import breaks, parse, render


def test_every_release_has_every_section():
    assert "0.1.0" in [release.name for release in RELEASES]
    for release in RELEASES:
        assert {path.stem for path in (release / "surface").iterdir()} == set(SECTIONS)


@pytest.mark.parametrize("section", SECTIONS)
def test_an_item_that_disappears_is_named(section):
    released = (RELEASES[0] / "surface" / f"{section}.txt").read_text(encoding="utf-8")
    *kept, (lost, _) = parse(released).items()
    assert breaks(released, render(kept)) == [f"{' > '.join(lost)} is gone"]


def compared(lister, released, current):
    return "\n".join(breaks(render(lister(released)), render(lister(current))))


def assert_verdict(found, expected):
    assert expected in found if expected else not found


def name_items(value):
    return library.describe(("f",), value)


@pytest.mark.parametrize(
    ("current", "expected"),
    [
        (lambda a, b=1, c=2: 0, ""),
        (lambda a=0, b=1, *, c=2: 0, ""),
        (lambda a, c=1: 0, "f > b is gone"),
        (lambda a, b=2: 0, "f > b has lost 'default 1'"),
        (lambda a, *, b=1: 0, "f > b has lost 'position 2'"),
        (lambda a, c=0, b=1: 0, "f > b has lost 'position 2'"),
        (lambda a, /, b=1: 0, "f > a has lost 'by name'"),
        (lambda a, b: 0, "f > b newly demands 'required'"),
        (lambda a, b=1, *, c: 0, "f > c is new and required"),
    ],
)
def test_a_signature(current, expected):
    assert_verdict(compared(name_items, lambda a, b=1: 0, current), expected)


def test_a_class_may_be_renamed_but_keeps_its_fields_and_methods():
    released = make_dataclass("Old", ["a"], namespace={"scaled": lambda self, by: 0})
    extended = make_dataclass("New", ["a", ("b", int, 0)], namespace={"scaled": lambda self, by: 0})
    assert compared(name_items, released, extended) == ""
    found = compared(name_items, released, make_dataclass("Old", ["b"]))
    assert "f > .a is gone" in found
    assert "f > .scaled is gone" in found


def test_a_named_tuple_cannot_grow():
    class Released(NamedTuple):
        a: int

    class Grown(NamedTuple):
        a: int
        b: int = 0

    assert "f has lost 'tuple of 1'" in compared(name_items, Released, Grown)


def flag_items(options):
    parser = argparse.ArgumentParser()
    parser.add_argument("--method", **{"choices": ["a", "b"], "default": "a"} | options)
    return commands.arguments_of(parser, "nido")


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"choices": ["c", "b", "a"], "help": "Reworded."}, ""),
        ({"choices": ["a"]}, "--method has lost 'choice b'"),
        ({"default": "b"}, "--method has lost 'default a'"),
        ({"required": True}, "--method newly demands 'required'"),
    ],
)
def test_a_flag(change, expected):
    assert_verdict(compared(flag_items, {}, change), expected)


@pytest.mark.parametrize(
    ("header", "expected"),
    [("a,b,c", ""), ("a,c", "t > b is gone"), ("a,c,b", "t > b has lost 'column 2'")],
)
def test_columns_may_only_be_added_at_the_end(header, expected):
    assert_verdict(compared(lambda text: commands.columns(("t",), text), "a,b", header), expected)


def route_items(model):
    """Of one route that both takes and gives the model."""
    content = {"application/json": {"schema": {"$ref": f"#/components/schemas/{model.__name__}"}}}
    operation = {"requestBody": {"content": content, "required": True}, "responses": {"200": {"content": content}}}
    schemas = {model.__name__: model.model_json_schema()}
    return services.openapi_items({"paths": {"/x": {"post": operation}}, "components": {"schemas": schemas}})


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, ""),
        ({"note": (str, ""), "count": (int, Field(1, le=20)), "kind": (Literal["a", "b", "c"], ...)}, ""),
        ({"note": (str, ...)}, "body application/json > note is new and required"),
        ({"count": (int, Field(1, le=5))}, "count newly demands 'maximum 5'"),
        ({"count": (int | None, Field(1, le=10))}, "response 200 > application/json > count has lost 'integer'"),
        ({"kind": (Literal["a", "c"], ...)}, "kind has lost 'choice b'"),
        ({"kind": (Literal["a", "b"], "a")}, "kind has lost 'always'"),
    ],
)
def test_a_route_whose_schema_class_is_renamed(change, expected):
    fields = {"count": (int, Field(1, le=10)), "kind": (Literal["a", "b"], ...)}
    found = compared(route_items, create_model("Old", **fields), create_model("New", **fields | change))
    assert_verdict(found, expected)
