"""The files that `nido pick` writes."""

from dataclasses import replace
from pathlib import Path

from catalog.records.classes import parse_rules
from observatory.methods.base import Inputs, Results
from observatory.methods.common import findings
from observatory.methods.pick.run import PickedEvents


def write(folder: Path, inputs: Inputs, results: Results[PickedEvents]) -> None:
    picked = results.products
    automatic = {
        name: replace(finding, picks=tuple(pick for pick in finding.picks if pick.automatic))
        for name, finding in picked.findings.items()
    }
    findings.write_picks(folder, automatic, picked.files)
    findings.write_origins(folder, inputs, picked.findings)
    findings.write_classes(folder, picked.findings, parse_rules(""))
