"""The figures that the tests marked `accuracy` hold to their bounds."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from benchmarks import Figure


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as work:
        lines = Path(work, "figures.jsonl")
        report = Path(work, "report.xml")
        lines.touch()
        done = subprocess.run(
            [sys.executable, "-m", "pytest", "-m", "accuracy", "-q", "--tb=line", f"--junitxml={report}"],
            cwd=Path(__file__).parents[1],
            env=os.environ | {"NIDO_FIGURES": str(lines)},
            stdout=sys.stderr,
            check=False,
        )
        cases: dict[str, list[Figure]] = {}
        for line in lines.read_text(encoding="utf-8").splitlines():
            figure = Figure(**json.loads(line))
            cases.setdefault(figure.name, []).append(figure)
        for same in cases.values():  # a figure that several cases give is shown at its worst
            yield min(same, key=lambda case: (case.met, -case.value if case.least is None else case.value))
        if done.returncode not in (0, 1):  # 1 is for tests that ran and failed
            done.check_returncode()
        outcomes = ElementTree.parse(report)
    failed = len(outcomes.findall(".//failure") + outcomes.findall(".//error"))
    yield Figure("Accuracy tests that failed, and so gave no further figures", failed, "", 0)
    yield Figure("Accuracy tests that were skipped", len(outcomes.findall(".//skipped")), "", 0)
