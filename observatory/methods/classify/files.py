"""The files that `nido classify` writes."""

from pathlib import Path

from catalog.records.classes import parse_rules
from observatory.methods.base import Inputs, Results
from observatory.methods.common import findings
from observatory.methods.pick.run import PickedEvents


def write(folder: Path, inputs: Inputs, results: Results[PickedEvents]) -> None:
    findings.write_classes(folder, results.products.findings, parse_rules(""))
