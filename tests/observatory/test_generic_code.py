"""Generic code names no method. import-linter holds its imports; these tests hold its strings and the layout."""

import ast
import re

import pytest

from observatory.methods.registry import METHODS, PACKAGES
from tests.support.data import ROOT

GENERIC = (
    "observatory/jobs/*.py",
    "observatory/stack/*.py",
    "observatory/worker.py",
    "observatory/cli/methods.py",
    "observatory/api/routes/jobs.py",
    "observatory/report/methods.py",
    "observatory/web/views/jobs.py",
    "observatory/methods/common/*.py",
    "templates/jobs/*.html",
    "templates/review/settings.html",
)


@pytest.mark.parametrize("pattern", GENERIC)
def test_no_string_of_generic_code_is_the_name_of_a_method(pattern):
    paths = sorted(ROOT.glob(pattern))
    assert paths
    quoted_name = re.compile(rf"""["']({"|".join(METHODS)})["']""")
    assert [(path.name, name) for path in paths for name in quoted_name.findall(path.read_text())] == []


def test_each_package_is_a_registered_method_of_its_own_name():
    folders = {path.parent.name for path in (ROOT / "observatory/methods").glob("*/method.py")}
    assert folders == set(PACKAGES) == {method.package for method in METHODS.values()}
    for assets in ("templates/methods", "static/js/methods"):
        assert {path.name for path in (ROOT / assets).iterdir()} <= folders | {"common"}


def test_other_layers_import_nothing_private_from_locator():
    private = [
        (path.name, node.module, alias.name)
        for package in ("catalog", "observatory", "benchmarks")
        for path in (ROOT / package).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("locator")
        for alias in node.names
        if "._" in f"{node.module}.{alias.name}"
    ]
    assert private == []
