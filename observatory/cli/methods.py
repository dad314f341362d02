"""`nido METHOD`: a method on files, with no database or broker."""

import argparse
import json
from collections import Counter
from dataclasses import replace
from pathlib import Path

import observatory
from catalog.errors import InputError
from catalog.formats import read_all
from observatory.cli.common import (
    Commands,
    add_flags,
    add_reading_flags,
    from_flags,
    progress_bar,
    reading_options,
    show_notes,
)
from observatory.methods import METHODS, run_method
from observatory.methods.base import Inputs, Method
from observatory.methods.warm import warm


def register(commands: Commands) -> None:
    for method in METHODS.values():
        parser = commands.add_parser(
            method.name, help=method.description[0].lower() + method.description[1:-1], description=method.description
        )
        parser.add_argument(
            "inputs", nargs="+", type=Path, metavar="INPUT", help="picks, events or station terms, in any format"
        )
        parser.add_argument("--stations", type=Path, metavar="FILE")
        parser.add_argument("--model", type=Path, metavar="FILE")
        parser.add_argument("--out", type=Path, metavar="DIR", required=True)
        add_reading_flags(parser)
        add_flags(parser, "settings", method.settings)
        parser.set_defaults(handler=_run, chosen=method)


def _inputs(options: argparse.Namespace) -> Inputs:
    reading = reading_options(options)
    contents = read_all(options.inputs, reading)
    stations, model = (read_all([path], reading) if path else contents for path in (options.stations, options.model))
    show_notes(dict.fromkeys(contents.notes + stations.notes + model.notes))
    if not any(event.picks for event in contents.events):
        raise InputError("there are no picks here", file=", ".join(map(str, options.inputs)))
    if not stations.stations:
        raise InputError(
            "no stations were found; give a file of them with --stations", file=str(options.stations or "")
        )
    if len(model.models) != 1:
        raise InputError(
            f"{len(model.models) or 'no'} velocity models were found; give one with --model",
            file=str(options.model or ""),
        )
    delays_s = {**model.models[0].delays_s, **stations.delays_s, **contents.delays_s}
    return Inputs(contents.events, stations.stations, replace(model.models[0], delays_s=delays_s))


def _run(options: argparse.Namespace) -> None:
    method: Method = options.chosen
    settings, inputs = from_flags(method.settings, options), _inputs(options)
    try:
        options.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make this folder: {error.strerror}", file=str(options.out)) from None
    given = {path.resolve() for path in (*options.inputs, options.stations, options.model) if path}
    for name in method.files:
        if (options.out / name).resolve() in given:
            raise InputError(
                "the results would overwrite this input; choose another --out", file=str(options.out / name)
            )
    with progress_bar() as progress:
        progress(0.0, "Loading the solver, which is compiled on first use")
        warm(method, inputs, settings)
        results = run_method(method, inputs, settings, progress)
    method.write(options.out, inputs, results)
    about = {"command": method.name, "version": observatory.__version__, "settings": settings.model_dump(mode="json")}
    (options.out / "summary.json").write_text(json.dumps(about | results.summary, indent=2) + "\n")
    reasons = Counter(outcome for outcome in results.outcomes if isinstance(outcome, str))
    show_notes(f"{count} left out: {reason}" for reason, count in reasons.most_common(3))
    print(f"{results.summary['located']:,} of {len(inputs.events):,} events located. The results are in {options.out}")
