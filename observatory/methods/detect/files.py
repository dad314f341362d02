"""The files that `nido detect` writes."""

from pathlib import Path

from catalog.records.classes import parse_rules
from observatory.methods.base import Inputs, Results
from observatory.methods.common import findings
from observatory.methods.common.findings import Finding


def write(folder: Path, inputs: Inputs, results: Results[dict[str, Finding]]) -> None:
    findings.write_origins(folder, inputs, results.products)
    findings.write_picks(folder, results.products)
    findings.write_classes(folder, results.products, parse_rules(""))
