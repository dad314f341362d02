"""Stations and their terms. The first line is the Fortran format of the others."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import TextIO

from catalog.errors import InputError
from catalog.formats.parsing import values
from catalog.formats.parsing.fixed import Losses, hemispheres
from catalog.formats.parsing.source import Source
from catalog.formats.velest.cnv import name_width
from catalog.records import DelaysRecord, Note, Record, StationRecord

_FORMAT = re.compile(r"\s*\(\s*a(\d+)\s*,[^()]*f\d+\.\d+\s*,\s*a1.*\)\s*", re.IGNORECASE)
_PLACE = re.compile(r"\s*(\d*\.\d+ ?[NS])\s*(\d*\.\d+ ?[EW])\s*(-?\d+)(.*)")


def _format(lines: list[str]) -> re.Match[str] | None:
    return _FORMAT.fullmatch(next((line for line in lines if line.strip()), ""))


def recognise(source: Source) -> bool:
    return _format(source.head_lines) is not None


def read(source: Source) -> Iterator[Record]:
    heading = _format(source.head_lines)
    assert heading
    width, delays_s = int(heading[1]), {}
    stations: dict[str, StationRecord] = {}
    for number, line in enumerate(source.lines(), 1):
        if not line.strip() or _FORMAT.fullmatch(line):
            continue
        try:
            if not (place := _PLACE.fullmatch(line, width)):
                raise ValueError(f"expected {width} characters of a name, then such as 42.5792N 12.7657E 253")
            station = StationRecord(
                code=values.code(line[:width].strip()),
                latitude=values.latitude(place[1]),
                longitude=values.longitude(place[2]),
                elevation_m=values.number(place[3], -13000, 9000),
            )
            p_s, s_s, *_ = *(values.number(each, -100, 100) for each in re.findall(r"-?\d*\.\d+", place[4])), 0.0, 0.0
        except ValueError as error:
            raise InputError(str(error), number) from None
        if stations.setdefault(station.code, station) is station:
            delays_s[station.code] = p_s, s_s
        else:
            yield Note(f"line {number}: {station.code} is listed again; its first line is used")
    yield from stations.values()
    if any(any(pair) for pair in delays_s.values()):
        yield DelaysRecord(delays_s)


def write(
    out: TextIO, stations: Sequence[StationRecord], delays_s: Mapping[str, tuple[float, float]], reference: str = ""
) -> list[str]:
    """VELEST holds the P term of the station with the highest index, so `reference` comes last."""
    losses, latest = Losses("VELEST"), {each.code: each for each in stations}
    losses.add("earlier epochs of stations are left out", len(stations) - len(latest))
    width = name_width(list(latest))
    out.write(f"(a{width},f7.4,a1,1x,f8.4,a1,1x,i5,1x,i1,1x,i4,1x,f6.2,1x,f6.2)\n")
    for index, each in enumerate(sorted(latest.values(), key=lambda each: each.code == reference), 1):
        if losses.holds(len(each.code) <= width, f"stations have names of over {width} characters"):
            (latitude, north), (longitude, east) = hemispheres(each.latitude, each.longitude)
            p_s, s_s = delays_s.get(each.code, (0.0, 0.0))
            place = f"{latitude:7.4f}{north} {longitude:8.4f}{east} {round(each.elevation_m):5}"
            out.write(f"{each.code:{width}}{place} 1 {index:4} {p_s:6.2f} {s_s:6.2f}\n")
    out.write("\n")
    return losses.notes()
