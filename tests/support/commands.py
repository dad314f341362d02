"""The commands that need no database, run in this process."""

import json
from types import SimpleNamespace

from observatory.cli import main
from tests.support.data import rows


def run_command(name, out, *inputs, **flags):
    """Returns the rows of events.csv, and the summary."""
    named = [text for flag, value in flags.items() for text in (f"--{flag.replace('_', '-')}", str(value))]
    assert main([name, *map(str, inputs), *named, "--out", str(out)]) == 0
    return rows(out / "events.csv"), json.loads((out / "summary.json").read_text())


def position(row):
    return SimpleNamespace(**{name: float(row[name]) for name in ("latitude", "longitude", "depth_km")})
