"""Speed, memory and accuracy, against the targets. `python -m benchmarks [NAME...]` exits with 1 on a miss."""

from typing import NamedTuple


class Figure(NamedTuple):
    name: str
    value: float
    unit: str
    most: float | None = None  # the bounds of the target, if there is one
    least: float | None = None
    peer: str = ""  # another program's figure, with its name

    @property
    def met(self) -> bool:
        return (self.most is None or self.value <= self.most) and (self.least is None or self.value >= self.least)
