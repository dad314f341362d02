"""The files that `nido pick` writes."""

from dataclasses import replace
from pathlib import Path

from catalog.records.classes import parse_rules
from observatory.methods.base import Inputs, Results
from observatory.methods.common import findings
from observatory.methods.pick.run import PickedEvents


def write(folder: Path, inputs: Inputs, results: Results[PickedEvents]) -> None:
    done = results.products
    made = {
        name: replace(each, picks=tuple(p for p in each.picks if p.automatic)) for name, each in done.findings.items()
    }
    findings.write_picks(folder, made, done.files)
    findings.write_origins(folder, inputs, done.findings)
    findings.write_classes(folder, done.findings, parse_rules(""))
