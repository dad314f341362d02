"""Holds measured figures to bounds. `python -m benchmarks accuracy` prints those of the tests marked `accuracy`."""

import json
import math
import os
import re
from decimal import Decimal

from tests.support.data import ROOT

FIGURES_PAGE = ROOT / "docs" / "figures.md"


def figure(name, value, unit="", most=None, least=None, peer=""):
    """Asserts the bounds, which are inclusive. The figure is recorded first, so that a miss is printed too."""
    __tracebackhide__ = True
    value = float(value)
    if path := os.environ.get("NIDO_FIGURES"):
        line = {"name": name, "value": value, "unit": unit, "most": most, "least": least, "peer": peer}
        with open(path, "a", encoding="utf-8") as file:
            file.write(json.dumps(line, default=float) + "\n")
    assert most is None or value <= most, f"{name}: {value} is over {most}"
    assert least is None or value >= least, f"{name}: {value} is under {least}"


def published(name, value, text, unit="", peer="", margin=None):
    """Holds a figure from both sides to its `text` in docs/figures.md, such as "0.46", "67%" or "2,955".

    An int is a count, and must be exact. Any other value may differ by one unit of the text's last digit, which
    leaves room for another processor's rounding. `margin` replaces either rule.
    """
    __tracebackhide__ = True
    number = Decimal(text.replace(",", "").removesuffix("%")).scaleb(-2 if text.endswith("%") else 0)
    if margin is None:
        margin = 0 if isinstance(value, int) else Decimal(1).scaleb(number.as_tuple().exponent)
    margin = Decimal(str(margin))
    figure(name, value, unit, most=float(number + margin), least=float(number - margin), peer=peer)
    is_on_page = re.search(rf"(?<![\d.,]){re.escape(text)}(?![.,]?\d)", FIGURES_PAGE.read_text(encoding="utf-8"))
    assert is_on_page, f"{name}: docs/figures.md does not give {text}"


def published_spread(name, spread, text, unit, peers=("", ""), margin=None):
    """A median and a 90th percentile, whose `text` is such as "0.46 / 1.16"."""
    __tracebackhide__ = True
    for which, value, part, peer in zip(("median", "90th percentile"), spread, text.split(" / "), peers, strict=True):
        published(f"{name}, {which}", value, part, unit, peer, margin)


def under(bound):
    """A `most` that the bound itself misses."""
    return math.nextafter(bound, -math.inf)
