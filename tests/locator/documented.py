"""The public names of `locator`, and the docstrings that its source gives them."""

import ast
import inspect
import pkgutil
from importlib import import_module
from itertools import pairwise

import locator

OLD_MODULES = {"locator.size": "locator.magnitudes", "locator.source": "locator.mechanisms"}
OLD_NAMES = {
    ("locator.signal", "sense"): "sta_lta_triggers",
    ("locator.signal", "Sensed"): "StaLtaResult",
    ("locator.magnitudes", "usual_peak"): "median_peak",
    ("locator.mechanisms", "fit_of"): "polarity_fit",
}
MODULES = [
    found.name
    for found in pkgutil.iter_modules(locator.__path__, "locator.")
    if "._" not in found.name and found.name not in OLD_MODULES
]


def current_names(module_name):
    return [name for name in import_module(module_name).__all__ if (module_name, name) not in OLD_NAMES]


def definitions(body):
    """By name, the node and the docstring of each function, class and variable. A variable's is the string after it."""
    found = {}
    for node, following in pairwise([*body, None]):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            found[node.name] = node, ast.get_docstring(node)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            is_text = isinstance(following, ast.Expr) and isinstance(following.value, ast.Constant)
            found[ast.unparse(target)] = node, inspect.cleandoc(following.value.value) if is_text else None
    return found


def definition(module_name, name):
    """The node and the docstring of a name, in the module that defines it."""
    tree = ast.parse(inspect.getsource(import_module(module_name)))
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and name in (alias.name for alias in node.names):
            return definition(node.module, name)
    return definitions(tree.body)[name]


def members(class_node):
    """By name, the docstrings of a class's public fields, properties and methods."""
    return {name: text for name, (_, text) in definitions(class_node.body).items() if not name.startswith("_")}
