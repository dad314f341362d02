"""Classes of events, and the rules that suggest one from what was measured."""

import operator
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from catalog.errors import InputError

MEASURES = ("dominant_hz", "bandwidth_hz", "duration_s", "s_minus_p_s", "distance_km")

_FAR = """\
teleseismic: distance_km > 200
teleseismic: s_minus_p_s > 25
regional: distance_km >= 32
regional: s_minus_p_s >= 4
"""
_VOLCANIC = """\
VLP: dominant_hz < 0.5, bandwidth_hz < 0.5, duration_s < 300
harmonic tremor: dominant_hz >= 0.5, dominant_hz <= 7, bandwidth_hz < 4, duration_s > 120
spasmodic tremor: dominant_hz > 7, bandwidth_hz > 10, duration_s > 120
tornillo: dominant_hz >= 4, dominant_hz <= 10, bandwidth_hz < 1, duration_s > 15
LP: dominant_hz >= 0.5, dominant_hz <= 7, bandwidth_hz < 4, duration_s < 300
hybrid: dominant_hz >= 0.5, dominant_hz <= 10, bandwidth_hz >= 4, bandwidth_hz <= 10, duration_s < 120
VT: dominant_hz > 7, bandwidth_hz > 10, duration_s < 120
"""
_NEAR = """\
local: distance_km < 32
local: s_minus_p_s < 4
"""
# After Córdova (2013), section 1.6 and table 1.3.
DEFAULT_RULES, TECTONIC_RULES = _FAR + _VOLCANIC + _NEAR, _FAR + _NEAR

_COMPARISONS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}
_CONDITION = re.compile(r"(\w+) *(<=|>=|<|>) *(\d{1,9}(?:\.\d*)?|\.\d+)")
_MOST_RULES, LONGEST_CLASS = 200, 40


class Rule(NamedTuple):
    name: str
    conditions: tuple[tuple[str, str, float], ...]  # with none, the class is only offered to the analyst


def parse_rules(text: str) -> list[Rule]:
    """A rule a line, such as `VT: dominant_hz > 7, duration_s < 120`. No text means the default rules."""
    rules = []
    for number, line in enumerate((text.strip() or DEFAULT_RULES).splitlines(), 1):
        name, _, rest = (each.strip() for each in line.partition("#")[0].partition(":"))
        if not name and not rest:
            continue
        if not 0 < len(name) <= LONGEST_CLASS or not name.isprintable() or re.search("[<>]", name):
            raise InputError(f"begin with the class, in at most {LONGEST_CLASS} letters, and a colon", number)
        conditions = []
        for part in filter(None, map(str.strip, rest.split(","))):
            if not (found := _CONDITION.fullmatch(part)):
                raise InputError(f"“{part[:40]}” is not a condition such as dominant_hz > 0.5", number)
            if found[1] not in MEASURES:
                raise InputError(f"“{found[1][:40]}” is not measured; there are {', '.join(MEASURES)}", number)
            conditions.append((found[1], found[2], float(found[3])))
        rules.append(Rule(name, tuple(conditions)))
    if len(rules) > _MOST_RULES:
        raise InputError(f"there may be {_MOST_RULES} rules")
    return rules


def suggest(rules: Sequence[Rule], measured: Mapping[str, float]) -> tuple[str, str]:
    """The class of the first rule whose conditions all hold, and those conditions with what was measured."""
    for name, conditions in rules:
        if conditions and all(
            key in measured and _COMPARISONS[sign](measured[key], limit) for key, sign, limit in conditions
        ):
            return name, ", ".join(f"{key} {measured[key]:g} {sign} {limit:g}" for key, sign, limit in conditions)
    return "", ""
