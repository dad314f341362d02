"""Runs `nido` and its peers in fresh processes, and times them from start to exit."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

NIDO = (sys.executable, "-m", "observatory")


class Usage(NamedTuple):
    elapsed_s: float
    peak_mb: float


def usage(command: Sequence[Any], **options: Any) -> Usage:
    """Runs a command to its end. The options are those of `subprocess.Popen`."""
    with tempfile.TemporaryFile() as errors:
        started = time.monotonic()
        process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=errors, **options)
        _, status, used = os.wait4(process.pid, 0)
        elapsed_s = time.monotonic() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            errors.seek(0)
            raise RuntimeError(f"{process.args} failed:\n{errors.read().decode(errors='replace')}")
    return Usage(elapsed_s, used.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))


def summary(*arguments: Any, repeats: int = 1) -> dict[str, Any]:
    """The summary.json of a method's median run by CPU time, with the whole command's `elapsed_s` and `peak_mb`."""
    runs = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as out:
            used = usage([*NIDO, *arguments, "--out", out])
            runs.append(json.loads(Path(out, "summary.json").read_text()) | used._asdict())
    return sorted(runs, key=lambda run: run["cpu_s"])[repeats // 2]
