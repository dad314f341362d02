"""Classes of events, and the rules that suggest one from what was measured."""

import operator
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from catalog.errors import InputError
from locator.messages import Message

# What a rule can test. The rules always use these names; a translation is for the reasons that are shown.
_MEASURE_NAMES = {
    name.id: name
    for name in (
        Message.in_context("measure", "dominant_hz"),
        Message.in_context("measure", "bandwidth_hz"),
        Message.in_context("measure", "duration_s"),
        Message.in_context("measure", "s_minus_p_s"),
        Message.in_context("measure", "distance_km"),
    )
}
MEASURES = tuple(_MEASURE_NAMES)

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
DEFAULT_RULES = _FAR + _VOLCANIC + _NEAR
TECTONIC_RULES = _FAR + _NEAR

_COMPARISONS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}
_CONDITION = re.compile(r"(\w+) *(<=|>=|<|>) *(\d{1,9}(?:\.\d*)?|\.\d+)")
_MAX_RULES = 200
MAX_CLASS_LENGTH = 40


class Rule(NamedTuple):
    name: str
    conditions: tuple[tuple[str, str, float], ...]  # with none, the class is only offered to the analyst


def parse_rules(text: str) -> list[Rule]:
    """One rule on each line, such as `VT: dominant_hz > 7, duration_s < 120`. No text means the default rules."""
    rules = []
    for number, line in enumerate((text.strip() or DEFAULT_RULES).splitlines(), 1):
        name, _, rest = (piece.strip() for piece in line.partition("#")[0].partition(":"))
        if not name and not rest:
            continue
        if not 0 < len(name) <= MAX_CLASS_LENGTH or not name.isprintable() or re.search("[<>]", name):
            raise InputError(
                Message("begin with the class, in at most {length} letters, and a colon", length=MAX_CLASS_LENGTH),
                number,
            )
        conditions = []
        for part in filter(None, map(str.strip, rest.split(","))):
            if not (found := _CONDITION.fullmatch(part)):
                raise InputError(
                    Message("“{text}” is not a condition such as dominant_hz > 0.5", text=part[:40]), number
                )
            if found[1] not in MEASURES:
                raise InputError(
                    Message(
                        "“{name}” is not measured; there are {measures}",
                        name=found[1][:40],
                        measures=", ".join(MEASURES),
                    ),
                    number,
                )
            conditions.append((found[1], found[2], float(found[3])))
        rules.append(Rule(name, tuple(conditions)))
    if len(rules) > _MAX_RULES:
        raise InputError(Message("there may be at most {limit} rules", limit=_MAX_RULES))
    return rules


def suggest(rules: Sequence[Rule], measured: Mapping[str, float]) -> tuple[str, str]:
    """The class of the first rule whose conditions all hold, and those conditions with what was measured."""
    for name, conditions in rules:
        if conditions and all(
            key in measured and _COMPARISONS[sign](measured[key], limit) for key, sign, limit in conditions
        ):
            return name, Message.joined(
                Message(
                    "{measure} {value:g} {sign} {limit:g}",
                    measure=_MEASURE_NAMES[key],
                    value=measured[key],
                    sign=sign,
                    limit=limit,
                )
                for key, sign, limit in conditions
            )
    return "", ""
