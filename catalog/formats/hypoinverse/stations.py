"""Stations in format 2, with a line for each channel, and the P delays of one model (.del)."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from catalog.formats.hypo71.stations import s_delay_s
from catalog.formats.parsing.cards import Card, reading
from catalog.formats.parsing.losses import Losses, plural
from catalog.records import ChannelRecord, DelaysRecord, Record, StationRecord
from locator.messages import Message

_MINUTES = r"(?:[ \d]\d\.[\d ]{4}|[ \d]{6}\d)"
CHANNEL = re.compile(rf"\S.{{4}} .. .... .[ \d]\d {_MINUTES}[NS ][ \d]{{2}}\d {_MINUTES}([EW ]|$)")
DELAY = re.compile(r"\w[\w ]{4} [A-Z\d ]{2} [ \d-][\d -]\.\d\d( [A-Z])?")


def listed(lines: Iterable[Card], losses: Losses) -> Iterator[Record]:
    """A station lies where its first line puts it. Each channel keeps its own position."""
    stations: dict[tuple[str, str], tuple[StationRecord, dict[tuple[str, str], ChannelRecord]]] = {}
    delays_s: dict[str, tuple[float, float]] = {}
    for card in lines:
        if not card.line:
            continue
        with reading(card):
            here = _station(card, losses)
            channel = ChannelRecord(
                location=card.code(81, 82).strip("-"),
                code=card.code(11, 13) or card.code(10),
                latitude=here.latitude,
                longitude=here.longitude,
                elevation_m=here.elevation_m,
            )
            if p_s := card.number(50, 54, 2, -99, 99):
                _add_delay(delays_s, here.code, p_s, losses)
        station, channels = stations.setdefault((here.network, here.code), (here, {}))
        losses.add(
            plural(
                "{count:,} line gives another position for a station already listed; its first is used",
                "{count:,} lines give another position for a station already listed; its first is used",
            ),
            station != here,
        )
        losses.add(
            plural(
                "{count:,} line has a weight in column 15, which is passed over",
                "{count:,} lines have a weight in column 15, which is passed over",
            ),
            card.text(15) in tuple("*0123456789"),
        )
        if channel.code:
            channels.setdefault((channel.location, channel.code), channel)
    yield from (replace(station, channels=tuple(channels.values())) for station, channels in stations.values())
    if delays_s:
        yield DelaysRecord(delays_s)


def _station(card: Card, losses: Losses) -> StationRecord:
    elevation_m = card.number(39, 42, 0, -9999, 9999) or 0.0
    return StationRecord(
        network=card.code(7, 8),
        code=_code(card),
        latitude=card.angle((16, 17), (19, 25, 4), card.hemisphere(26, "N", losses), "NS"),
        longitude=card.angle((27, 29), (31, 37, 4), card.hemisphere(38, "W", losses), "EW"),
        elevation_m=-abs(elevation_m) if card.text(86) == "-" else elevation_m,
    )


def _code(card: Card) -> str:
    if not card.text(1, 5):
        raise ValueError(Message("expected a station's name in columns 1-5"))
    return card.code(1, 5)


def delays(lines: Iterable[Card], losses: Losses) -> Iterator[Record]:
    delays_s: dict[str, tuple[float, float]] = {}
    for card in lines:
        if card.line:
            with reading(card):
                _add_delay(delays_s, _code(card), card.needed(Message("a delay"), 10, 14, 2, -99, 99), losses)
    yield DelaysRecord(delays_s)


def _add_delay(delays_s: dict[str, tuple[float, float]], code: str, p_s: float, losses: Losses) -> None:
    known_s, _ = delays_s.setdefault(code, (p_s, s_delay_s(p_s, losses)))
    losses.add(
        plural(
            "{count:,} line gives another delay for a name already listed; its first is used",
            "{count:,} lines give another delay for a name already listed; its first is used",
        ),
        known_s != p_s,
    )
