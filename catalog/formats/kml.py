"""Writing KML 2.2. Points lie on the ground, since a globe hides what is under it; depth is in their data."""

import html
import re
from collections.abc import Iterable
from typing import TextIO

from catalog.formats.parsing import features
from catalog.formats.parsing.losses import Losses, plural
from catalog.records import EventRecord, StationRecord

_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# Left to itself, a viewer shows names and data as HTML. This balloon shows only the description, which is escaped.
_START = """<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>{}</name>
<Style id="point"><BalloonStyle><text>$[description]</text></BalloonStyle></Style>
"""


def write_events(out: TextIO, events: Iterable[EventRecord]) -> list[str]:
    losses = Losses("KML")
    return _write(out, "Events", features.of_events(losses.located(events, short_years=False), losses), losses)


def write_stations(out: TextIO, stations: Iterable[StationRecord]) -> list[str]:
    losses = Losses("KML")
    return _write(out, "Stations", features.of_stations(stations, losses), losses)


def _write(out: TextIO, title: str, points: Iterable[features.Feature], losses: Losses) -> list[str]:
    out.write(_START.format(title))
    for point in points:
        text, count = _NOT_XML.subn("\ufffd", _placemark(point))
        losses.add(
            plural(
                "{count:,} placemark had control characters, which XML cannot hold",
                "{count:,} placemarks had control characters, which XML cannot hold",
            ),
            int(count > 0),
        )
        out.write(text)
    out.write("</Document></kml>\n")
    return losses.notes()


def _escaped(value: object) -> str:
    return html.escape(str(value), quote=False).replace("\r", "&#13;")


def _placemark(point: features.Feature) -> str:
    assert point.position
    known = {name: _escaped(value) for name, value in point.properties.items() if value is not None}
    balloon = "<br>".join(f"{name}: {value}" for name, value in known.items())
    data = "".join(f'<Data name="{name}"><value>{value}</value></Data>' for name, value in known.items())
    return (
        f"<Placemark><name>{_escaped(point.name)}</name><description>{_escaped(balloon)}</description>"
        f"{_when(known)}<styleUrl>#point</styleUrl><ExtendedData>{data}</ExtendedData>"
        f"<Point><coordinates>{point.position[0]:.7f},{point.position[1]:.7f}</coordinates></Point></Placemark>\n"
    )


def _when(known: dict[str, str]) -> str:
    if "time" in known:
        return f"<TimeStamp><when>{known['time']}</when></TimeStamp>"
    span = "".join(f"<{tag}>{known[key]}</{tag}>" for key, tag in (("start", "begin"), ("end", "end")) if key in known)
    return f"<TimeSpan>{span}</TimeSpan>" if span else ""
