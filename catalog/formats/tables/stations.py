"""A table of stations."""

from collections.abc import Iterator

from catalog.errors import InputError
from catalog.formats.parsing import values
from catalog.formats.parsing.causes import cause_of
from catalog.formats.tables.models import read_delays
from catalog.formats.tables.table import Row, Table
from catalog.records import Note, Record, StationRecord
from locator.messages import Message


def station_codes(row: Row, column: str = "station") -> tuple[str, str]:
    """The network and station, from two columns or from one written NET.STA."""
    row.need(column, str)
    network, code = row.code("network"), row.code(column)
    if not network and code.count(".") == 1 and not code[0].isdigit() and all(code.split(".")):
        network, code = code.split(".")
    try:
        return values.code(network), values.code(code)
    except ValueError as error:
        raise InputError(cause_of(error), row.line) from None


def read_stations(table: Table) -> Iterator[Record]:
    column = next(name for name in ("station", "name", "event_id") if name in table.places)
    stations: dict[tuple[str, str, float | None], StationRecord] = {}
    for row in table.rows:
        network, code = station_codes(row, column)
        station = StationRecord(
            network=network,
            code=code,
            latitude=row.need("latitude", values.latitude),
            longitude=row.need("longitude", values.longitude),
            elevation_m=row.length("elevation", "m", -13000, 9000) or 0.0,
            name=row.code("name") if column != "name" else "",
            start_s=row.moment("start"),
            end_s=row.moment("end"),
        )
        if stations.setdefault((network, code, station.start_s), station) != station:
            raise InputError(
                Message("station {code} is listed again with other values; give each epoch a start", code=code),
                row.line,
            )
    heights = [station.elevation_m for station in stations.values()]
    if not table.unit_of("elevation") and max(map(abs, heights)) < 9 and any(height_m % 1 for height_m in heights):
        raise InputError(
            Message("the elevations could be in m or km; say which with --elevation-unit, or in the heading"),
            table.header.line,
        )
    if "elevation" not in table.places:
        yield Note(Message("no column of elevations, so the stations are put at sea level"))
    if "channel" in table.places:
        yield Note(Message("its channels are passed over; StationXML or FDSN text brings them"))
    yield from stations.values()
    if "p_delay" in table.places:
        yield from read_delays(table, column)
