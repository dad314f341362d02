"""HYPOINVERSE's Y2000 archives and summary lines, and its stations, layers and delays (Klein, 2002)."""

from collections.abc import Callable, Iterator

from catalog.formats.hypoinverse import archive, crust, stations
from catalog.formats.parsing.cards import Card, cards, first_line
from catalog.formats.parsing.losses import Losses
from catalog.formats.parsing.source import Source
from catalog.records import Note, Record


def _reader(lines: list[str]) -> Callable[[Iterator[Card], Losses], Iterator[Record]] | None:
    line = first_line(lines)
    if archive.HEADER.match(line) or archive.READING.match(line):
        return archive.events
    if stations.CHANNEL.match(line):
        return stations.listed
    if stations.DELAY.fullmatch(line):
        return stations.delays
    return crust.model if crust.is_model(lines) else None


def recognise(source: Source) -> bool:
    return _reader(source.head_lines) is not None


def read(source: Source) -> Iterator[Record]:
    reader = _reader(source.head_lines)
    losses = Losses("HYPOINVERSE")
    assert reader
    yield from reader(cards(source.lines()), losses)
    yield from map(Note, losses.notes())
