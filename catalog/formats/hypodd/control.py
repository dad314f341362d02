"""ph2dt.inp, and hypoDD.inp in versions 1 and 2. Lines that begin with * are comments; blank lines count."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from catalog.errors import InputError
from catalog.formats import simulps
from catalog.formats.parsing import values
from catalog.formats.parsing.causes import cause_of
from catalog.formats.parsing.source import Source
from catalog.records import ModelRecord, Record, SettingsRecord
from locator.messages import Message
from locator.traveltime import LayeredModel

Line = tuple[int, list[str]]

_FILE_LINES = 9
_PAIRING = (
    "min_weight",
    "max_distance_km",
    "max_separation_km",
    "max_neighbours",
    "min_links",
    "min_observations",
    "max_observations",
)


def _lines(text: list[str]) -> list[Line]:
    return [(number, line.replace(",", " ").split()) for number, line in enumerate(text, 1) if not line.startswith("*")]


def _numeric(words: list[str], count: int) -> bool:
    try:
        return len([values.number(word) for word in words[:count]]) == count
    except ValueError:
        return False


def _is_pairing(lines: list[Line]) -> bool:
    filled = [words for _, words in lines if words]
    return len(filled) == 3 and len(filled[0]) == len(filled[1]) == 1 and _numeric(filled[2], 7)


def _version(lines: list[Line]) -> int:
    """1 or 2, or 0 if this is no hypoDD.inp."""
    if lines and lines[0][1][:1] == ["hypoDD_2"]:
        return 2
    names = lines[:_FILE_LINES]
    rest = [words for _, words in lines[_FILE_LINES:] if words]
    named = all(len(words) <= 1 and not _numeric(words, 1) for _, words in names)
    return int(
        named
        and len(rest) > 5
        and all(_numeric(words, count) for words, count in zip(rest, (3, 2, 3, 10), strict=False))
    )


def recognise(source: Source) -> bool:
    return _is_pairing(_lines(source.head_lines)) or bool(_version(_lines(source.head_lines)))


class _Reader:
    def __init__(self, lines: list[Line]) -> None:
        self.rest = [line for line in lines if line[1]]
        self.line = 0

    def words(self, what: str) -> list[str]:
        """The next line. `what` says what it should hold: a Message, or the manual's names for its fields."""
        if not self.rest:
            raise InputError(Message("the file ends before {what}", what=what), self.line)
        self.line, words = self.rest.pop(0)
        return words

    def numbers(self, what: str, count: int = 0) -> list[float]:
        """That many from one line, or with no count all that it has."""
        words = self.words(what)
        if not _numeric(words, count or len(words)):
            raise InputError(Message("expected {what}", what=what), self.line)
        return [values.number(word) for word in words[: count or None]]

    def column(self, what: str, count: int) -> list[float]:
        found: list[float] = []
        while len(found) < count:
            found += self.numbers(what)
        return found[:count]


def settings_of(source: Source) -> SettingsRecord:
    return _parse(source, with_model=False)[0]


def read(source: Source) -> Iterator[Record]:
    settings, model = _parse(source, with_model=True)
    yield settings
    yield from model


def _parse(source: Source, with_model: bool) -> tuple[SettingsRecord, list[Record]]:
    lines = _lines(source.lines())
    if _is_pairing(lines):
        reader = _Reader(lines)
        files = reader.words(Message("the file of stations"))[0], reader.words(Message("the file of phases"))[0]
        controls = reader.numbers(Message("the seven controls"), 7)
        return SettingsRecord(
            {
                name: value if index < 3 else int(value)
                for index, (name, value) in enumerate(zip(_PAIRING, controls, strict=True))
            },
            files,
        ), []

    version_2 = _version(lines) == 2
    names = [" ".join(words) for _, words in lines[version_2 : version_2 + 4]]
    reader = _Reader(lines[version_2 + _FILE_LINES :])
    data, phases, distance_km = reader.numbers("IDAT IPHA DIST", 3)
    min_correlation_links, min_catalogue_links, *limits = reader.numbers("OBSCC OBSCT", 5 if version_2 else 2)
    start, solver, *_, set_count = reader.numbers(Message("ISTART ISOLV and NSET"), 4 if version_2 else 3)
    if data not in (1, 2, 3) or phases not in (1, 2, 3) or not 1 <= set_count <= 100:
        raise InputError(Message("IDAT and IPHA must be 1, 2 or 3, and NSET at least 1"), reader.line)
    sets = [reader.numbers(Message("an iteration set of 10 numbers"), 10) for _ in range(int(set_count))]
    for row in sets:
        row[9] = max(row[9], 0) if solver == 2 else 0  # only LSQR is damped
        if phases == 2:
            row[1] = row[5] = -9
    found: dict[str, Any] = {
        "data": {1: "correlation", 2: "catalogue", 3: "both"}[int(data)],
        "phases": "P" if phases == 1 else "PS",
        "cluster_distance_km": distance_km,
        "cluster_correlation_links": max(int(min_correlation_links), 0),
        "cluster_catalogue_links": max(int(min_catalogue_links), 0),
        "start": "centroid" if start == 1 else "catalogue",
        "schedule": "\n".join(" ".join(f"{value:g}" for value in row) for row in sets),
    }
    found |= {
        name: value
        for name, value in zip(("min_station_km", "max_station_km", "max_gap_deg"), limits, strict=False)
        if 0 < value != 365
    }
    model = _model(source, reader, int(reader.numbers("IMOD", 1)[0]) if version_2 else 0, names[3], with_model)
    if reader.rest and (cluster := int(reader.numbers("CID", 1)[0])):
        found["only_cluster"] = cluster
    if reader.rest:
        found["only_events"] = " ".join(word for _, words in reader.rest for word in words)
    return SettingsRecord(found, tuple(filter(None, names))), model


def _model(source: Source, reader: _Reader, kind: int, station_file: str, wanted: bool) -> list[Record]:
    """The model's lines are always read past. Files that they name are opened only if it is `wanted`."""
    if kind == 0:
        count, ratio = reader.numbers("NLAY RATIO", 2)
        tops_km = reader.column(Message("the layers' tops"), int(count))
        vps = reader.column(Message("the layers' velocities"), int(count))
        return [
            ModelRecord(
                name=source.stem, velocities=_layers(tops_km, vps, [vp / (ratio or 1) for vp in vps], reader.line)
            )
        ]
    if kind in (1, 5):
        tops_km, vps, ratios = (
            reader.numbers(what)
            for what in (Message("the layers' tops"), Message("the layers' velocities"), Message("the layers' Vp/Vs"))
        )
        vps = [vp for vp in vps if vp > 0][: 1 if kind == 5 else None]  # a list may be closed by -9
        vss = [vp / ratio for vp, ratio in zip(vps, ratios, strict=False) if ratio > 0]
        return [ModelRecord(name=source.stem, velocities=_layers(tops_km[: len(vps)], vps, vss, reader.line))]
    if kind not in (4, 9):
        raise InputError(Message("IMOD is {kind}, and not 0, 1, 4, 5 or 9", kind=kind), reader.line)
    name = reader.words(Message("the model's file"))[0]
    origin = reader.numbers("LAT3D LON3D ROT3D", 3) if kind == 9 else []
    if kind == 9:
        reader.words(Message("the settings of ray tracing"))
    if not wanted:
        return []
    file = source.sibling(name)
    stations = source.sibling(station_file)
    if not file or (kind == 4 and not stations):
        raise InputError(
            Message("its model needs {name}, which is not with it", name=station_file if file else name), reader.line
        )
    try:
        if stations and kind == 4:
            return [ModelRecord(name=source.stem, velocities=_station_models(file, stations))]
        # hypoDD's longitudes are east-positive, which mirrors SIMULPS's frame: x is east, and rotation clockwise.
        frame = {"grid_origin": f"{origin[0]},{origin[1]},{-origin[2]}", "grid_x": file.options.grid_x or "east"}
        file.options = file.options.model_copy(update=frame)
        return list(simulps.read(file))
    except InputError as error:
        raise InputError(error.cause, error.line, name) from None


def _layers(tops_km: list[float], vps: list[float], vss: list[float], line: int) -> LayeredModel:
    try:
        return LayeredModel(tuple(tops_km), tuple(vps), tuple(vss))
    except ValueError as error:
        raise InputError(cause_of(error), line) from None


def _station_models(file: Source, stations: Source) -> LayeredModel:
    """The file's first model serves the stations that name none."""
    reader = _Reader(_lines(file.lines()))
    models: dict[str, LayeredModel] = {}
    while reader.rest or not models:
        key, count = reader.numbers("MODID NLAY", 2)
        rows = [reader.numbers("TOP VP VS", 3) for _ in range(max(int(count), 1))]
        models[f"{key:g}"] = _layers(
            [row[0] for row in rows], [row[1] for row in rows], [row[2] for row in rows], reader.line
        )
    own = {words[0]: models[words[4]] for _, words in stations.rows() if words[4:] and words[4] in models}
    return replace(next(iter(models.values())), station_models=own)
