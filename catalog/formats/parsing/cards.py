"""Reading lines of fixed columns, which are counted from 1 as in the formats' manuals. Faults raise ValueError."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from catalog.errors import InputError
from catalog.formats.parsing import values
from catalog.formats.parsing.fixed import MAGNITUDE_TYPES, Losses
from catalog.records import UNUSED_WEIGHT_CODE, MagnitudeRecord
from catalog.records.times import to_datetime

ONSETS = {"I": "impulsive", "E": "emergent"}
POLARITIES = dict.fromkeys("CU+", "positive") | dict.fromkeys("D-", "negative")


@dataclass(frozen=True, slots=True)
class Card:
    line: str
    row: int = 0

    def text(self, first: int, last: int = 0) -> str:
        return self.line[first - 1 : last or first].strip()

    def code(self, first: int, last: int = 0) -> str:
        return values.code(self.text(first, last))

    def number(
        self, first: int, last: int, decimals: int = 0, low: float = -math.inf, high: float = math.inf
    ) -> float | None:
        """With no point, the last `decimals` digits are the fraction. Blanks, or the stars of an overflow, are None."""
        text = self.text(first, last)
        if not text.strip("*"):
            return None
        try:
            value = values.number(text, -1e15, 1e15) / (1 if "." in text or "," in text else 10**decimals)
        except ValueError:
            raise ValueError(f"'{text}' in columns {first}-{last} is not a number") from None
        if not low <= value <= high:
            raise ValueError(f"{value:g} in columns {first}-{last} is not between {low:g} and {high:g}")
        return value

    def needed(self, what: str, first: int, last: int, decimals: int = 0, low: float = 0, high: float = 1e5) -> float:
        value = self.number(first, last, decimals, low, high)
        if value is None:
            raise ValueError(f"expected {what} in columns {first}-{last}")
        return value

    def positive(self, first: int, last: int, decimals: int = 0) -> float | None:
        """A figure for which 0 means unknown."""
        return max(self.number(first, last, decimals) or 0, 0) or None

    def count(self, first: int, last: int) -> int | None:
        return round(self.number(first, last, 0, 0, 10**10) or 0) or None

    def day_s(self, first: int, year_width: int, gap: int = 0) -> float:
        """The midnight that begins a date of year, month and day."""
        month = first + year_width + gap
        spans = (first, first + year_width - 1), (month, month + 1), (month + 2, month + 3)
        return values.instant(*(int(self.needed("a date", *span)) for span in spans))

    def clock_s(self, first: int, last_hour: int = 24) -> float:
        """An hour and a minute, of which Fortran may leave a zero blank."""
        hour, minute = self.number(first, first + 1, 0, 0, last_hour), self.number(first + 2, first + 3, 0, 0, 60)
        return 3600 * (hour or 0) + 60 * (minute or 0)

    def weight_code(self, column: int, assumed: Losses) -> int:
        code = self.count(column, column) or 0
        assumed.add("picks have weight 9, for a time that serves only in S-P, and are marked unused", code == 9)
        return min(code, UNUSED_WEIGHT_CODE)

    def angle(self, degrees: tuple[int, int], minutes: tuple[int, int, int], letter: str, letters: str) -> float:
        """`letters` is NS or EW, and `letter` one of them."""
        if letter not in tuple(letters):
            raise ValueError(f"'{letter}' is not {letters[0]} or {letters[1]}")
        what, limit = ("a latitude", 90) if letters == "NS" else ("a longitude", 180)
        value = (self.number(*degrees, 0, 0, limit) or 0) + self.needed(f"the minutes of {what}", *minutes, 0, 60) / 60
        if value > limit:
            raise ValueError(f"{value:g}° is not {what}")
        return round(value if letter == letters[0] else -value, 8)

    def hemisphere(self, column: int, blank: str, assumed: Losses) -> str:
        if letter := self.text(column).strip("-").upper():
            return letter
        name = {"N": "north", "S": "south", "E": "east", "W": "west"}[blank]
        what = "latitudes" if blank in "NS" else "longitudes"
        assumed.add(f"{what} with no letter in column {column} are taken as {name}; a letter settles it", 1, False)
        return blank

    def magnitude(self, first: int, last: int, decimals: int, letter: str) -> list[MagnitudeRecord]:
        """One, or none where the field is blank or a zero of no type."""
        value = self.number(first, last, decimals, -10, 10)
        if value is None or not (value or letter):
            return []
        return [MagnitudeRecord(value=value, type=MAGNITUDE_TYPES.get(letter, letter and values.code(f"M{letter}")))]


def cards(lines: Iterable[str]) -> Iterator[Card]:
    """Text pasted from a web page has no-break spaces between its columns."""
    return (Card(line.rstrip().replace("\xa0", " "), row) for row, line in enumerate(lines, 1))


def first_line(lines: Iterable[str]) -> str:
    return next((card.line for card in cards(lines) if card.line), "")


@contextmanager
def reading(card: Card) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(str(error), card.row) from None


def loose_numbers(card: Card, width: int, count: int) -> list[float | None]:
    """Fields that people type by eye: by the blanks between them if that gives numbers, and else by columns."""
    words = card.line.split()[:count]
    try:
        found: list[float | None] = [values.number(word) for word in words]
    except ValueError:
        return [card.number(1 + width * index, width * (index + 1)) for index in range(count)]
    return found + [None] * (count - len(found))


class Names:
    """Ids for the events of one file, no two alike, since events of one id would be joined."""

    def __init__(self, assumed: Losses) -> None:
        self._assumed = assumed
        self._seen: Counter[str] = Counter()

    def of(self, given: str, time_s: float) -> str:
        name = given or f"{to_datetime(round(time_s, 2) + 1e-4):%Y%m%d%H%M%S.%f}"[:-4]
        self._seen[name] += 1
        if self._seen[name] == 1:
            return values.label(name)
        self._assumed.add("events repeat the id of an earlier one, and have a number added to it")
        return self.of(f"{name}-{self._seen[name]}", time_s)
