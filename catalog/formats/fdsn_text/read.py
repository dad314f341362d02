"""Reading the text of the FDSN station service, version 1.1. The event service's text is read as a table."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from catalog.errors import InputError
from catalog.formats.fdsn_text.write import CHANNEL_HEADER, NETWORK_HEADER, OPEN_START_S, STATION_HEADER
from catalog.formats.parsing import values
from catalog.formats.parsing.causes import cause_of, prefixed
from catalog.formats.parsing.source import Source
from catalog.records import ChannelRecord, Note, Record, StationRecord
from locator.messages import Message

Value = TypeVar("Value")

_PLACE = ("Latitude", "Longitude", "Elevation", "Depth")
_SPELLINGS = {"instrument": "sensordescription", "scalefrequency": "scalefreq"}


def _key(line: str) -> list[str]:
    words = re.sub(r"[#\s]", "", line).lower().split("|")
    return [_SPELLINGS.get(word, word) for word in words]


def _header(source: Source) -> tuple[int, str] | None:
    """The line of the header, and the standard one that it stands for."""
    for number, line in enumerate(source.head_lines[:40], 1):
        for header in (NETWORK_HEADER, STATION_HEADER, CHANNEL_HEADER) if "|" in line else ():
            if _key(line) == _key(header):
                return number, header
    return None


def recognise(source: Source) -> bool:
    return _header(source) is not None


class _Row:
    def __init__(self, header: str, text: str, line: int) -> None:
        names = header[1:].split("|")
        cells = [cell.strip() for cell in text.split("|")]
        if len(cells) < len(names) - 1 or any(cells[len(names) :]):  # some servers leave out an open end
            raise InputError(
                Message.plural(
                    "{count} cell under {headings} headings",
                    "{count} cells under {headings} headings",
                    len(cells),
                    headings=len(names),
                ),
                line,
            )
        self._cells = dict(zip(names, [*cells, ""], strict=False))
        self._line = line

    def get(self, name: str, parse: Callable[[str], Value]) -> Value | None:
        text = re.sub(r"^'(?=[-=+@#\"])", "", self._cells[name])
        if name in _PLACE and "," in text:
            raise InputError(
                Message("{name}: write '{text}' with a decimal point and no comma", name=name, text=text), self._line
            )
        try:
            return parse(text) if text else None
        except ValueError as error:
            raise InputError(prefixed(name, cause_of(error)), self._line) from None

    def need(self, name: str, parse: Callable[[str], Value]) -> Value:
        if (value := self.get(name, parse)) is None:
            raise InputError(Message("the {column} is missing", column=name), self._line)
        return value


def read(source: Source) -> Iterator[Record]:
    found = _header(source)
    assert found
    first, header = found
    if header == NETWORK_HEADER:
        yield Note(Message("it lists networks but no stations; ask the service for level=station or level=channel"))
        return
    rows = (
        _Row(header, text, number)
        for number, text in enumerate(source.lines()[first:], first + 1)
        if text.strip("| \t") and not text.lstrip().startswith("#")
    )
    stations = [_station(row) for row in rows] if header == STATION_HEADER else list(_from_channels(rows))
    if not stations:
        raise InputError(Message("a list of stations with no rows"), first)
    if source.code_page_guessed:
        yield Note(Message("read as Windows-1252; if names look wrong, save it as UTF-8"))
    if any(channel.depth_m for station in stations for channel in station.channels):
        yield Note(
            Message("a channel's elevation is taken as its sensor's, so its station lies higher by the channel's depth")
        )
    yield from stations


def _length_m(text: str) -> float:
    return values.number(text, -13000, 13000)


def _moment_s(text: str) -> float | None:
    """None for the dates that stand for an open start or end."""
    if text.startswith("9999-"):
        return None
    time_s = values.time(text if ":" in text else f"{text}T00:00")
    return None if time_s == OPEN_START_S else time_s


def _station(row: _Row) -> StationRecord:
    return StationRecord(
        network=row.get("Network", values.code) or "",
        code=row.need("Station", values.code),
        latitude=row.need("Latitude", values.latitude),
        longitude=row.need("Longitude", values.longitude),
        elevation_m=row.need("Elevation", _length_m),
        name=row.get("SiteName", values.label) or "",
        start_s=row.get("StartTime", _moment_s),
        end_s=row.get("EndTime", _moment_s),
    )


def _channel(row: _Row) -> ChannelRecord:
    return ChannelRecord(
        location=(row.get("Location", values.code) or "").replace("--", ""),
        code=row.need("Channel", values.code),
        start_s=row.get("StartTime", _moment_s),
        end_s=row.get("EndTime", _moment_s),
        latitude=row.need("Latitude", values.latitude),
        longitude=row.need("Longitude", values.longitude),
        elevation_m=row.need("Elevation", _length_m),
        depth_m=row.get("Depth", _length_m) or 0.0,
        azimuth_deg=row.get("Azimuth", values.number),
        dip_deg=row.get("Dip", values.number),
        sample_rate_hz=row.get("SampleRate", values.number),
        sensor=row.get("SensorDescription", values.label) or "",
        sensitivity=row.get("Scale", values.number),
        input_units=row.get("ScaleUnits", values.label) or "",
    )


def _from_channels(rows: Iterable[_Row]) -> Iterator[StationRecord]:
    channels: dict[tuple[str, str], list[ChannelRecord]] = defaultdict(list)
    for row in rows:
        channels[row.get("Network", values.code) or "", row.need("Station", values.code)].append(_channel(row))
    for (network, code), own in channels.items():
        for epoch in _epochs(own):
            top = min(epoch, key=lambda channel: channel.depth_m)
            yield StationRecord(
                network=network,
                code=code,
                latitude=top.latitude or 0.0,
                longitude=top.longitude or 0.0,
                elevation_m=round((top.elevation_m or 0.0) + top.depth_m, 6),
                start_s=epoch[0].start_s,
                end_s=max(epoch, key=_end_s).end_s,
                channels=tuple(epoch),
            )


def _start_s(channel: ChannelRecord) -> float:
    return -math.inf if channel.start_s is None else channel.start_s


def _end_s(channel: ChannelRecord) -> float:
    return math.inf if channel.end_s is None else channel.end_s


def _epochs(channels: list[ChannelRecord]) -> list[list[ChannelRecord]]:
    """A station's new epoch begins where all its channels have ended and the next stands somewhere else."""
    epochs: list[list[ChannelRecord]] = []
    places: set[tuple[float | None, ...]] = set()
    end_s = -math.inf
    for channel in sorted(channels, key=_start_s):
        place = channel.latitude, channel.longitude, channel.elevation_m
        if _start_s(channel) >= end_s and place not in places:
            epochs.append([])
            places.clear()
        epochs[-1].append(channel)
        places.add(place)
        end_s = max(end_s, _end_s(channel))
    return epochs
