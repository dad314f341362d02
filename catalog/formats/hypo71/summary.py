"""Summary lines: one origin each, with a year of two digits or of four."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from catalog.formats.parsing import values
from catalog.formats.parsing.cards import Card, Names, reading
from catalog.formats.parsing.fixed import Losses
from catalog.records import EventRecord, OriginRecord

_DATE = r"[ \d]\d[ 01]\d[ 0-3]\d"
LINE = re.compile(
    rf"(\d\d)?{_DATE}[ .][ \d]{{5}}[ \d-]{{2}}\.\d\d[ \d]{{2}}\d[NS -][ \d]\d\.\d\d[ \d]{{3}}\d[EW -][ \d]\d\.\d\d"
)
HEADING = re.compile(r"\s*DATE\s+ORIGIN\s+LAT ?([NS])?\s+LONG? ?([EW])?\s+DEPTH\s+MAG")

# The Corinth Rift Laboratory's layout: the minute lies a column further on, and a count and a quality end the line.
_CORINTH = re.compile(r".{11}\d.{60}[ \d]{5}[A-D][ \d]{4}")
_TIME_IN_NAME = re.compile(r"(\d{4})\D?(\d\d)\D?(\d\d)\D?(\d\d)\D?(\d\d)")


def events(lines: Iterable[Card], file_id: str, assumed: Losses) -> Iterator[EventRecord]:
    """A heading such as `LAT S LONG E` gives the hemispheres of the lines that have no letters."""
    found, stated = [], ("", "")
    for card in lines:
        with reading(card):
            if heading := HEADING.match(card.line):
                stated = heading[1] or "", heading[2] or ""
            elif _CORINTH.fullmatch(card.line):
                found.append(_corinth(card, file_id, assumed))
            elif card.line:
                found.append(_standard(card, stated, assumed))
    assumed.add("depths count from the model's surface, which is taken as sea level", bool(found), False)
    names = Names(assumed)
    for event in found:
        yield replace(event, id=names.of(event.id or (file_id if len(found) == 1 else ""), event.origins[0].time_s))


def _standard(card: Card, stated: tuple[str, str], assumed: Losses) -> EventRecord:
    """The columns are those of a two-digit year. Four digits move them all by two."""
    by = 2 if card.text(17) == "." else 0
    north, east = (
        letter if letter and card.text(column + by) in ("", "-") else card.hemisphere(column + by, blank, assumed)
        for letter, column, blank in zip(stated, (21, 31), "NW", strict=True)
    )
    origin = OriginRecord(
        time_s=card.day_s(1, 2 + by) + card.clock_s(8 + by) + card.needed("seconds", 12 + by, 17 + by, 2, -99, 999),
        latitude=card.angle((18 + by, 20 + by), (22 + by, 26 + by, 2), north, "NS"),
        longitude=card.angle((27 + by, 30 + by), (32 + by, 36 + by, 2), east, "EW"),
        depth_km=card.number(37 + by, 43 + by, 2, -100, 1000),
        phase_count=card.count(51 + by, 53 + by),
        gap_deg=card.number(54 + by, 57 + by, 0, 0, 360),
        nearest_km=card.number(58 + by, 62 + by, 1, 0),
        rms_s=card.number(63 + by, 67 + by, 2, 0),
        horizontal_error_km=card.positive(68 + by, 72 + by, 1),
        depth_error_km=card.positive(73 + by, 77 + by, 1),
    )
    magnitudes = card.magnitude(46 + by, 50 + by, 2, card.text(45 + by))
    return EventRecord(id=str(card.count(82 + by, 91 + by) or ""), origins=(origin,), magnitudes=tuple(magnitudes))


def _corinth(card: Card, file_id: str, assumed: Losses) -> EventRecord:
    within_hour_s = 60 * card.needed("a minute", 11, 12, 0, 0, 59) + card.needed("seconds", 13, 17, 2, -9, 99)
    origin = OriginRecord(
        time_s=_hour_s(card, within_hour_s, file_id, assumed) + within_hour_s,
        latitude=card.angle((19, 20), (22, 26, 2), card.hemisphere(21, "N", assumed), "NS"),
        longitude=card.angle((27, 30), (32, 36, 2), card.hemisphere(31, "E", assumed), "EW"),
        depth_km=card.number(37, 42, 2, -100, 1000),
        rms_s=card.number(54, 58, 2, 0),
        horizontal_error_km=card.positive(59, 63, 1),
        depth_error_km=card.positive(64, 68, 1),
    )
    return EventRecord(id="", origins=(origin,), magnitudes=tuple(card.magnitude(48, 53, 2, "")))


def _hour_s(card: Card, within_hour_s: float, file_id: str, assumed: Losses) -> float:
    """Some of these lines have their hour overwritten. A time in the file's name can supply it."""
    day_s = card.day_s(1, 2)
    if re.fullmatch(r" [ \d]\d ", card.line[6:10]):
        return day_s + 3600 * card.needed("an hour", 8, 9, 0, 0, 23)
    if named := _TIME_IN_NAME.search(file_id):
        named_s = values.instant(*map(int, named.groups()))
        hour = round((named_s - day_s - within_hour_s) / 3600)
        if 0 <= hour < 24:
            assumed.add(
                f"the hour on line {card.row} is damaged, and is taken as {hour} from the file's name", 1, False
            )
            return day_s + 3600 * hour
    raise ValueError(f"'{card.line[6:10]}' in columns 7-10 is not an hour")
