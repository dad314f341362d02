"""Finding the line that heads a table, and what separates its cells."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass

from catalog.errors import InputError
from catalog.formats.parsing.source import Source
from catalog.formats.tables import columns
from locator.messages import Message

_DELIMITERS = (",", ";", "\t", "|", " ")
_TITLE_LINES = 40


@dataclass(frozen=True)
class Header:
    line: int
    delimiter: str
    headings: list[str]
    places: dict[str, int]
    units: dict[str, str]


def split_cells(lines: list[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The cells of each row, with the number of the line on which it ends."""
    if delimiter == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, [cell.strip() for cell in cells]
    except csv.Error:
        raise InputError(Message("a quotation mark is never closed, or a cell is far too long")) from None


def headers(source: Source) -> Iterator[Header]:
    """Each way to read one of the first lines as a header: it has two known columns or more, or one of magnitudes."""
    for number, line in enumerate(source.head_lines[:_TITLE_LINES], 1):
        for delimiter in _DELIMITERS:
            text = re.sub(r"\s+([(\[])", r"\1", line.lstrip("#% ")) if delimiter == " " else line
            if line.startswith("|") or (delimiter == " " and re.search("[,;|]", line)):  # the first is Markdown
                continue
            headings = next(split_cells([text], delimiter), (0, []))[1]
            places: dict[str, int] = {}
            units = {}
            settled = set[str]()
            for place, heading in enumerate(headings):
                name, unit = columns.identify(heading, source.options.columns) or ("", "")
                corrected = source.options.columns and columns.identify(heading) != (name, unit)
                if name and (name not in places or corrected or (heading.lower() == name and name not in settled)):
                    settled |= {name} if corrected else set()
                    places[name] = place
                    units[name] = unit
            # Printouts and prose hold such words too, so if spaces part the headings, most must be known.
            # A lone heading goes with semicolons, so that its cells may have decimal commas.
            lone = columns.kind_of(places) == "magnitudes" and (headings[1:] or delimiter == ";")
            known = len(places) > 0.6 * len(headings) or number == 1
            if (len(places) >= 2 or lone) and (delimiter != " " or known):
                yield Header(number, delimiter, headings, places, units)
