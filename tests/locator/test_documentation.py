import ast
import doctest
import pkgutil
import re
from dataclasses import asdict
from importlib import import_module
from pathlib import Path

import pytest

import locator
from tests.locator.documented import MODULES, OLD_MODULES, OLD_NAMES, current_names, definition, members

REFERENCE = (Path(__file__).parents[2] / "docs" / "locator.md").read_text()
ALL_MODULES = list(pkgutil.walk_packages(locator.__path__, "locator."))
PARAMETER_CLASSES = [(module, name) for module in MODULES for name in current_names(module) if "Parameters" in name]


def table_under(heading):
    """The rows of the tables under a heading of the reference, each as its cells."""
    section = re.search(rf"^#+ {re.escape(heading)}\n(.*?)(?=^#|\Z)", REFERENCE, re.MULTILINE | re.DOTALL)
    assert section, f"docs/locator.md has no heading {heading}"
    rows = [line for line in section[1].splitlines() if line.startswith("| `")]
    return [[cell.strip(" `") for cell in row.strip("|").split(" | ")] for row in rows]


@pytest.mark.parametrize("module", MODULES)
def test_every_public_name_field_and_method_has_a_docstring(module):
    docstrings = {}
    for name in current_names(module):
        node, docstrings[name] = definition(module, name)
        if isinstance(node, ast.ClassDef):
            docstrings |= {f"{name}.{member}": text for member, text in members(node).items()}
    assert {name for name, text in docstrings.items() if not text} == set()


@pytest.mark.parametrize("package", [found.name for found in ALL_MODULES if found.ispkg])
def test_every_subpackage_has_a_worked_example_with_a_result(package):
    examples = doctest.DocTestParser().get_examples(import_module(package).__doc__)
    assert any(example.want for example in examples)


@pytest.mark.parametrize("module", [found.name for found in ALL_MODULES])
def test_the_examples_give_the_results_that_they_show(module):
    module = import_module(module)
    public = {name: getattr(module, name) for name in getattr(module, "__all__", ())}  # some are imported on first use
    assert doctest.testmod(module, extraglobs=public).failed == 0


@pytest.mark.parametrize(("module", "name"), PARAMETER_CLASSES)
def test_every_threshold_says_where_its_value_came_from(module, name):
    fields = members(definition(module, name)[0])
    assert [field for field, text in fields.items() if "Source: " not in text] == []


@pytest.mark.parametrize("module", MODULES)
def test_the_reference_lists_every_public_name_and_no_other(module):
    rows = table_under(f"`{module}`")
    assert sorted(name for name, _ in rows) == sorted(current_names(module))


@pytest.mark.parametrize(("module", "name"), PARAMETER_CLASSES)
def test_the_reference_gives_every_threshold_with_its_default(module, name):
    listed = {field: ast.literal_eval(default) for field, default, _ in table_under(f"`{name}`")}
    assert listed == asdict(getattr(import_module(module), name)())


def test_the_reference_lists_every_old_name():
    renamed = {f"{module}.{old}": f"{module}.{new}" for (module, old), new in OLD_NAMES.items()}
    assert dict(table_under("Old names")) == OLD_MODULES | renamed
