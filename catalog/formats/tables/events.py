"""A table of events, and a table of picks. They join on the event's id."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping

from catalog.errors import InputError
from catalog.formats import values
from catalog.formats.tables.columns import COVARIANCE_COLUMNS, MAGNITUDE_COLUMNS
from catalog.formats.tables.stations import station_codes
from catalog.formats.tables.table import Row, Table
from catalog.records import (
    STATUSES,
    UNUSED_WEIGHT_CODE,
    EventRecord,
    MagnitudeRecord,
    Note,
    OriginRecord,
    PickRecord,
    Record,
)
from catalog.times import to_datetime
from catalog.uncertainty import error_fields

_ONSETS = {"impulsive": "i impulsive impulsivo", "emergent": "e emergent emergente", "questionable": "q questionable"}
_POLARITIES = {
    "positive": "u c + 1 +1 up positive compression arriba compresion",
    "negative": "d -1 down negative dilatation abajo dilatacion",
    "undecidable": "? 0 x undecidable",
}


def _choice(choices: Mapping[str, str]) -> Callable[[str], str]:
    meanings = {word: meaning for meaning, words in choices.items() for word in words.split()}

    def parse(text: str) -> str:
        if text.lower() not in meanings:
            raise ValueError(f"'{text}' is none of {', '.join(choices)}")
        return meanings[text.lower()]

    return parse


_onset, _polarity = _choice(_ONSETS), _choice(_POLARITIES)


def read_picks(table: Table) -> Iterator[Record]:
    if "event_id" not in table.places:
        raise InputError("a table of picks needs an event_id column, to say which belong together", table.header.line)
    weights = [row.get("weight", values.number) for row in table.rows]
    fractional = any(weight % 1 or weight < 0 for weight in weights if weight)
    if "weight" in table.places and "weight_code" not in table.places:
        yield Note(
            "weights read as hypoDD's (1 is best)" if fractional else "weights read as codes (0 is best, 4 unused)"
        )
    scale = 0.001 if table.header.units.get("uncertainty") == "ms" else 1.0
    events: dict[str, list[PickRecord]] = defaultdict(list)
    for row, weight in zip(table.rows, weights, strict=True):
        network, station = station_codes(row)
        code_column = "weight" if not fractional and "weight_code" not in table.places else "weight_code"
        code = row.get(code_column, lambda text: min(values.whole_number(text, 0, 9), UNUSED_WEIGHT_CODE))
        uncertainty_s = (
            scale * (row.get("uncertainty", lambda text: values.number(text, 0, 1000 / scale)) or 0.0) or None
        )
        if fractional and weight is not None and uncertainty_s is None:
            uncertainty_s, code = values.hypodd_uncertainty_s(weight), code if weight else UNUSED_WEIGHT_CODE
        row.need("event_id", str)
        phase = row.need("phase", values.code)
        events[row.code("event_id")].append(
            PickRecord(
                id=str(row.line),
                network=network,
                station=station,
                location=row.get("location", values.code) or "",
                channel=row.get("channel", values.code) or "",
                phase=phase.upper() if phase in ("p", "s") else phase,
                time_s=row.time(),
                uncertainty_s=uncertainty_s,
                weight_code=code,
                onset=row.get("onset", _onset) or "",
                polarity="negative" if row.text("polarity") == "-" else row.get("polarity", _polarity) or "",
                automatic=row.text("mode").lower().startswith("auto"),
                author=row.code("author"),
            )
        )
    for event_id, picks in events.items():
        yield EventRecord(id=event_id, picks=tuple(picks))


def read_events(table: Table) -> Iterator[Record]:
    for row in table.rows:
        located = row.text("latitude") or row.text("longitude")
        origins = (_origin(row),) if located else ()
        if not located and not row.text("status"):
            row.need("latitude", values.latitude)
        event_id = row.code("event_id") or f"{to_datetime(row.time()):%Y%m%d-%H%M%S.%f}"[:-4]
        status = (row.text("review_status") or row.text("status")).lower()
        yield EventRecord(
            id=event_id,
            origins=origins,
            magnitudes=tuple(_magnitudes(row)),
            type=row.code("event_type"),
            status=status if status in STATUSES else "",
            description=row.code("name"),
        )


def _origin(row: Row) -> OriginRecord:
    covariance = [row.get(name, values.number) for name in COVARIANCE_COLUMNS]
    return OriginRecord(
        time_s=row.time(),
        latitude=row.need("latitude", values.latitude),
        longitude=row.need("longitude", values.longitude),
        depth_km=row.length("depth", "km", -100, 800),
        method=row.code("method"),
        manual=row.text("mode").lower() == "manual",
        author=row.code("author"),
        rms_s=row.get("rms", values.number),
        gap_deg=row.get("gap", values.number),
        **({} if None in covariance else error_fields([each or 0.0 for each in covariance])),
    )


def _magnitudes(row: Row) -> Iterator[MagnitudeRecord]:
    for column, kind in {"magnitude": row.get("magnitude_type", values.code) or "", **MAGNITUDE_COLUMNS}.items():
        value = row.get(column, lambda text: values.number(text, -10, 10))
        if value is not None:
            yield MagnitudeRecord(value=value, type=kind)
