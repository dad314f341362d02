"""SEED volumes, dataless or full, and RESP files. ObsPy turns them into StationXML, which is then read as usual."""

import io
import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from importlib.metadata import entry_points
from typing import BinaryIO

from catalog.errors import InputError
from catalog.formats.parsing.isolated import obspy_cause, obspy_note, read_isolated, unreadable
from catalog.formats.parsing.isolated_server import explanation_of
from catalog.formats.parsing.source import Source
from catalog.formats.stationxml import read as stationxml
from catalog.records import Note, Record, ResponseRecord, StationRecord
from locator.messages import Message

_VOLUME = re.compile(rb"000001V (?:010|008|005).{8}([ 01]\d)", re.DOTALL)
_RESP_FIELD = re.compile(r"B0[1-6]\dF\d\d[\s-]", re.IGNORECASE)


def recognise(source: Source) -> bool:
    first = next((line for line in map(str.strip, source.head_lines) if line and not line.startswith("#")), "")
    return bool(_VOLUME.match(source.head) or _RESP_FIELD.match(first))


def read(source: Source) -> Iterator[Record]:
    if volume := _VOLUME.match(source.head):
        return _read_volume(source, 2 ** max(int(volume[1]), 8))
    return _read_resp(source)


def _read_volume(source: Source, record_bytes: int) -> Iterator[Record]:
    from catalog.formats.waveforms import read as waveforms

    full = _has_data(source.stream(), record_bytes)
    try:
        yield from _inventory("SEED", source.stream(), source)
    except InputError as error:
        if not full:
            raise
        yield Note(Message("only its waveforms are taken, and no stations: {cause}", cause=error.cause))
    if full:
        yield from waveforms.read_as("MSEED", source)


def _read_resp(source: Source) -> Iterator[Record]:
    text = "\n".join(line.strip() for line in source.lines()) + "\n"
    for record in _inventory("RESP", io.BytesIO(text.encode()), source):
        if isinstance(record, StationRecord):
            for channel in record.channels:  # ObsPy makes up a position, and RESP has none
                bare = replace(channel, latitude=None, longitude=None, elevation_m=None, depth_m=0.0)
                yield ResponseRecord(record.network, record.code, replace(bare, azimuth_deg=None, dip_deg=None))
        else:
            yield record


def _has_data(stream: BinaryIO, record_bytes: int) -> bool:
    return any(record[6:7] in (b"D", b"R", b"Q", b"M") for record in iter(lambda: stream.read(record_bytes), b""))


def _inventory(name: str, stream: BinaryIO, source: Source) -> Iterator[Record]:
    reader = entry_points(group=f"obspy.plugin.inventory.{name}")["readFormat"].load()
    inventory, warning_texts = read_isolated(reader, stream, name)
    xml = io.BytesIO()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            inventory.write(xml, format="STATIONXML")
        records = list(stationxml.read(replace(source, _stream=xml)))
    except InputError as error:  # its line is one of the StationXML
        raise unreadable(name, error.cause) from None
    except Exception as error:  # ObsPy raises plain Exception
        raise unreadable(name, obspy_cause(explanation_of(error))) from None
    stations = [record for record in records if isinstance(record, StationRecord)]
    if not any(station.channels or name == "SEED" for station in stations):
        raise unreadable(name, Message("it describes no station or channel"))
    yield from map(obspy_note, warning_texts[:5])
    if lacking := sum("Stage" not in channel.response_xml for station in stations for channel in station.channels):
        yield Note(
            Message.plural(
                "{count:,} channel has no response that can be used",
                "{count:,} channels have no response that can be used",
                lacking,
            )
        )
    yield from records
