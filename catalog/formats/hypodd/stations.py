"""hypoDD's station.dat: a code, a latitude, a longitude and perhaps an elevation in m, with no header."""

import re
from collections.abc import Iterator

from catalog.errors import InputError
from catalog.formats.parsing import values
from catalog.formats.parsing.causes import cause_of
from catalog.formats.parsing.source import Source
from catalog.records import Note, Record, StationRecord
from locator.messages import Message

_LINE = re.compile(r"\s*\S*[A-Za-z]\S*(\s+[-+]?\d*\.\d+){2}(\s+[-+]?[\d.]+){0,2}\s*")


def recognise(source: Source) -> bool:
    lines = [line for line in source.head_lines if line.strip() and not line.startswith(("#", "*"))]
    return bool(lines) and bool(_LINE.fullmatch(lines[0]))


def read(source: Source) -> Iterator[Record]:
    seen: dict[str, StationRecord] = {}
    for line, words in source.rows(("#", "*")):
        try:
            if len(words) not in (3, 4, 5):
                raise ValueError(Message("expected a station, its latitude and longitude, and perhaps its elevation"))
            station = StationRecord(
                code=values.code(words[0]),
                latitude=values.latitude(words[1]),
                longitude=values.longitude(words[2]),
                elevation_m=values.number(words[3], -13000, 9000) if words[3:] else 0.0,
            )
        except ValueError as error:
            raise InputError(cause_of(error), line) from None
        if seen.setdefault(station.code, station) != station:
            yield Note(
                Message(
                    "line {line}: {code} is listed again elsewhere; its first position is used",
                    line=line,
                    code=station.code,
                )
            )
    yield from seen.values()
