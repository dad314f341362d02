"""A table of layers, and a table of station terms."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from catalog.errors import InputError
from catalog.formats import values
from catalog.formats.tables.table import Row, Table
from catalog.records import DelaysRecord, ModelRecord, Record
from locator.traveltime import LayeredModel


def read_model(table: Table) -> Iterator[Record]:
    """Rows that name a station make that station's own model; the others make the general one."""
    groups: dict[str, list[Row]] = defaultdict(list)
    for row in table.rows:
        groups[row.code("station")].append(row)
    if "" not in groups:
        raise InputError("every row names a station; the general model needs rows that name none", table.header.line)
    general = _layers(groups.pop(""))
    own = {code: _layers(rows) for code, rows in groups.items()}
    yield ModelRecord(name=table.source.stem, velocities=replace(general, station_models=own))


def speeds_km_s(row: Row) -> tuple[float, float | None]:
    row.need("vp", values.number)
    vp, vs = row.length("vp", "km", 0.05, 15) or 0.0, row.length("vs", "km", 0.05, 15)
    ratio = row.get("vp_vs", lambda text: values.number(text, 1.01, 20))
    return vp, vp / ratio if vs is None and ratio else vs


def _layers(rows: list[Row]) -> LayeredModel:
    gradient = any(row.text("interpolation").lower() in ("linear", "lineal") for row in rows)
    depths: list[float] = []
    vp: list[float] = []
    vs: list[float] = []
    for row in rows:
        row.need("depth", str)
        depth_km, speeds = row.length("depth", "km", -10, 2900), speeds_km_s(row)
        depths.append(row.need("depth", values.number) if depth_km is None else depth_km)
        vp.append(speeds[0])
        vs.extend(filter(None, speeds[1:]))
        try:  # checking the rows so far finds the line at fault
            model = LayeredModel(tuple(depths), tuple(vp), tuple(vs) or None, gradient)
        except ValueError as error:
            raise InputError(str(error), row.line) from None
    return model


def read_delays(table: Table, column: str = "station") -> Iterator[Record]:
    def delay_s(row: Row, name: str) -> float:
        return row.get(name, lambda text: values.number(text, -60, 60)) or 0.0

    yield DelaysRecord(
        {row.need(column, values.code): (delay_s(row, "p_delay"), delay_s(row, "s_delay")) for row in table.rows}
    )
