"""The `nido` command: its arguments, the variables that it reads, and the files that it writes."""

import argparse
import ast
import contextlib
import csv
import io
import json
import re
import tempfile
from pathlib import Path
from unittest import mock

from scipy.io import netcdf_file

import observatory
from observatory.cli import main

from .listing import CHOICES_ONLY, REQUIRED

_VARIABLE = r"NIDO_[A-Z_]+|[A-Z]+_URL|XDG_[A-Z_]+"
_BULLETIN = "events.csv picks.csv --stations stations.xml"
_IN_MODEL = f"{_BULLETIN} --model model.csv"

# Each is run among the inputs. {out} is the folder that holds the results of the runs before it.
RUNS = {
    "locate": _IN_MODEL,
    "locate --method edt": _IN_MODEL,
    "locate --method maxi": _IN_MODEL,
    "detect": "waveforms --stations stations.xml --model model.csv",
    "pick": "waveforms --stations stations.xml --model model.csv",
    "classify": "waveforms",
    "correlate": f"waveforms {_IN_MODEL}",
    "relocate": f"{_IN_MODEL} --dt-cc {{out}}/correlate/dt.cc",
    "wadati": _BULLETIN,
    "invert-1d": f"{_IN_MODEL} --starts 2 --dampings 10,100",
    "tomography": f"{_IN_MODEL} --spacing-km 8 --vertical-spacing-km 5",
    "magnitude": f"waveforms {_BULLETIN}",
    "calibrate": f"waveforms {_BULLETIN} --fit d",
    "b-value": "events.csv --mc 1.0 --window-events 10",
    "mechanism": f"{_IN_MODEL} --trials 5 --spacing-deg 10",
    "stress": "{out}/mechanism/mechanisms.csv --resamples 50",
    "stress --method dihedra": "{out}/mechanism/mechanisms.csv --resamples 50",
    "stress --method michael": "{out}/mechanism/mechanisms.csv --resamples 50",
    "noise": "waveforms/sim-00.mseed --stations stations.xml --station S00",
}


class _CaughtError(Exception):
    """Carries the parser out of `main`."""


def _parser():
    def catch(parser, *_, **__):
        raise _CaughtError(parser)

    try:
        with mock.patch.object(argparse.ArgumentParser, "parse_known_args", catch):
            main(["--help"])
    except _CaughtError as caught:
        return caught.args[0]
    raise AssertionError("nido parsed no arguments")


def arguments(inputs):
    return arguments_of(_parser(), "nido")


def arguments_of(parser, command):
    yield (command,), []
    position = 0
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, subparser in action.choices.items():
                yield from arguments_of(subparser, f"{command} {name}")
            continue
        position += not action.option_strings
        for name in action.option_strings or [f"argument {position}"]:
            yield (command, name), list(_facts_of(action))


def _facts_of(action):
    counts = {0: ["none"], None: ["one"], "?": ["none", "one"], "+": ["one", "many"], "*": ["none", "one", "many"]}
    yield from (f"takes {count}" for count in counts.get(action.nargs, [action.nargs]))
    if isinstance(action, argparse._AppendAction):
        yield "repeats"
    if action.required:
        yield REQUIRED
    if isinstance(action.choices, range):
        yield from (f"minimum {action.choices[0]}", f"maximum {action.choices[-1]}")
    elif action.choices:
        yield CHOICES_ONLY
        yield from (f"choice {choice}" for choice in action.choices)
    if action.default not in (None, [], argparse.SUPPRESS):
        yield f"default {action.default}"
    elif stated := re.search(r"\(default: (.+)\)$", str(action.help or "")):  # a method's settings hold their own
        yield f"default {stated[1]}"


def environment(inputs):
    """A variable counts where code names it, and not where a comment or a message does."""
    root = Path(observatory.__file__).parent.parent
    for path in (*root.glob("observatory/**/*.py"), *root.glob("catalog/**/*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Constant) and isinstance(node.value, str) and re.fullmatch(_VARIABLE, node.value):
                yield ("nido", node.value), []
    for name in ("run", "docker-compose.yml"):
        for variable in re.findall(rf"\$\{{({_VARIABLE})", (root / name).read_text()):
            yield (name, variable), []


def _nido(inputs, *words):
    """The exit status, the standard output and the standard error."""
    out, errors = io.StringIO(), io.StringIO()
    with contextlib.chdir(inputs), contextlib.redirect_stdout(out), contextlib.redirect_stderr(errors):
        status = main(words)
    return status, out.getvalue(), errors.getvalue()


def outputs(inputs):
    with tempfile.TemporaryDirectory() as out:
        for command, given in RUNS.items():
            folder = Path(out, command)
            words = [word.format(out=out) for word in f"{command} {given}".split()]
            status, _, errors = _nido(inputs, *words, "--out", str(folder))
            assert status == 0, f"nido {command} failed: {errors}"
            for file in folder.iterdir():
                yield from _contents((f"nido {command}", file.name), file)


def _contents(path, file):
    yield path, []
    if file.suffix == ".csv":
        yield from columns(path, file.read_text(encoding="utf-8"))
    elif file.suffix == ".json":
        yield from _keys(path, json.loads(file.read_bytes()))
    elif file.suffix == ".nc":
        with netcdf_file(file, mmap=False) as grid:
            for name, variable in grid.variables.items():
                yield (*path, name), [f"on {', '.join(variable.dimensions)}"]


def columns(path, text, delimiter=","):
    for position, name in enumerate(next(csv.reader(io.StringIO(text), delimiter=delimiter)), 1):
        yield (*path, name.strip()), [f"column {position}"]


def _keys(path, value):
    """Keys that are sentences, such as the reasons in a count by reason, are data and are left out."""
    if isinstance(value, list):
        for element in value:
            yield from _keys(path, element)
    elif isinstance(value, dict):
        for key in filter(str.isidentifier, value):
            shape = {dict: ["object"], list: ["array"]}.get(type(value[key]), [])
            yield (*path, key), shape
            yield from _keys((*path, key), value[key])


def formats(inputs):
    """Which formats `nido convert` writes each table in. The stored exports hold those of `nido export`."""
    [commands] = (action for action in _parser()._actions if isinstance(action, argparse._SubParsersAction))
    flags = commands.choices["convert"]._option_string_actions
    bulletin = ["events.csv", "picks.csv"]
    files = {"events": bulletin, "picks": bulletin, "stations": ["stations.xml", "model.csv"]}
    files |= {table: [*bulletin, f"{table}.csv"] for table in ("amplitudes", "mechanisms")}
    for table in flags["--table"].choices:
        given = files.get(table, [f"{table}.csv"])
        for name in flags["--to"].choices:
            status, text, _ = _nido(inputs, "convert", *given, "--table", table, "--to", name)
            if status == 0 and text:
                yield (table, name), []
                if name in ("csv", "text"):
                    yield from columns((table, name), text, "," if name == "csv" else "|")
