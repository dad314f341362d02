"""Running `nido` and its peers in fresh processes."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any


def usage(command: Sequence[Any], **options: Any) -> tuple[float, float]:
    """The CPU seconds and the peak megabytes of a command."""
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, **options)
    _, status, used = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{command} failed")
    return used.ru_utime + used.ru_stime, used.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def summary(*arguments: Any, repeats: int = 1) -> dict[str, Any]:
    """The summary of the median run by CPU time, with its peak memory."""
    runs = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as out:
            started = time.monotonic()
            _, peak_mb = usage(
                [sys.executable, "-m", "observatory", *arguments, "--out", out], stderr=subprocess.DEVNULL
            )
            runs.append(
                json.loads(Path(out, "summary.json").read_text())
                | {"peak_mb": peak_mb, "elapsed_s": time.monotonic() - started}
            )
    return sorted(runs, key=lambda run: run["cpu_s"])[repeats // 2]
