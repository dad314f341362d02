"""Runs the benchmarks, prints each figure beside its target, and gives the exit status."""

import argparse
import importlib
import os
import tempfile
import traceback
from collections.abc import Sequence
from unittest import mock

from django.conf import settings
from django.db import connections

import observatory  # noqa: F401 - sets where kernels are cached, for this process and its children
from benchmarks import Figure
from tests.support.data import AbsentDataError

NAMES = (
    "accuracy",
    "peers",
    "location",
    "picker",
    "grids",
    "relocation",
    "inversion",
    "large_tomography",
    "importing",
    "detection",
    "mechanisms",
    "catalogue",
    "load",
)


def _target(figure: Figure) -> str:
    if figure.least is None:
        return "" if figure.most is None else f"at most {figure.most:g}"
    if figure.most is None:
        return f"at least {figure.least:g}"
    return f"{figure.most:g}" if figure.least == figure.most else f"{figure.least:g} to {figure.most:g}"


def _line(figure: Figure) -> str:
    target = _target(figure)
    verdict = target and f"target {target}: {'met' if figure.met else 'MISSED'}"
    return f"{figure.name:<76}{figure.value:>10.5g} {figure.unit:<6}{verdict:<32}{figure.peer}".rstrip()


def _run(name: str) -> list[str]:
    """Prints a benchmark's figures, and returns a line for each miss. A benchmark that cannot finish is a miss."""
    misses = []
    try:
        for figure in importlib.import_module(f"benchmarks.{name}").measure():
            print(_line(figure), flush=True)
            if not figure.met:
                misses.append(figure.name)
    except AbsentDataError as error:
        misses.append(f"The benchmark {name} did not finish: {error}. Set NIDO_TEST_DATA.")
    except Exception as error:
        traceback.print_exc()
        misses.append(f"The benchmark {name} did not finish: {error!r}")
    if settings.configured:
        connections.close_all()  # its database has stopped, and the next benchmark may start another
    return misses


def main(arguments: Sequence[str]) -> int:
    """Returns 0 if every target is met, and otherwise 1."""
    parser = argparse.ArgumentParser("python -m benchmarks", description="Exits with 1 if any target is missed.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(NAMES)}; by default all")
    names = parser.parse_args(arguments).names or NAMES
    if unknown := [name for name in names if name not in NAMES]:
        parser.error(f"there is no benchmark named {unknown[0]}")
    with (
        tempfile.TemporaryDirectory(prefix="nido-benchmark-") as home,
        mock.patch.dict(os.environ, NIDO_HOME=home, DJANGO_ALLOW_ASYNC_UNSAFE="1"),
    ):
        misses = [miss for name in names for miss in _run(name)]
    print(f"\nMissed: {len(misses)}" if misses else "\nEvery target is met.", *misses, sep="\n  ")
    return 1 if misses else 0
