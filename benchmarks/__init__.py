"""Speed and memory, against the targets. Run `python -m benchmarks [NAME...]`."""

from typing import NamedTuple


class Figure(NamedTuple):
    name: str
    value: float
    unit: str
    most: float | None = None  # the target, if there is one
