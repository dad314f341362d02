"""FDSN StationXML: stations and channels with their epochs and responses."""

from collections.abc import Iterator

from lxml import etree

from catalog.formats.parsing import values
from catalog.formats.parsing.source import Source
from catalog.formats.parsing.xml import Node, elements, root_name
from catalog.records import ChannelRecord, Record, StationRecord


def recognise(source: Source) -> bool:
    return root_name(source) == "FDSNStationXML"


def read(source: Source) -> Iterator[Record]:
    for station in elements(source, "Station"):
        yield StationRecord(
            network=Node(station.element.getparent()).get("@code", values.code) or "",
            code=station.need("@code", values.code),
            latitude=station.need("Latitude", values.latitude),
            longitude=station.need("Longitude", values.longitude),
            elevation_m=station.need("Elevation", values.number),
            name=station.text("Site/Name"),
            start_s=station.get("@startDate", values.iso_time),
            end_s=station.get("@endDate", values.iso_time),
            channels=tuple(map(_channel, station.all("Channel"))),
        )


def _channel(channel: Node) -> ChannelRecord:
    response = channel.child("Response")
    return ChannelRecord(
        location=channel.get("@locationCode", values.code) or "",
        code=channel.need("@code", values.code),
        start_s=channel.get("@startDate", values.iso_time),
        end_s=channel.get("@endDate", values.iso_time),
        latitude=channel.get("Latitude", values.latitude),
        longitude=channel.get("Longitude", values.longitude),
        elevation_m=channel.get("Elevation", values.number),
        depth_m=channel.get("Depth", values.number) or 0.0,
        azimuth_deg=channel.get("Azimuth", values.number),
        dip_deg=channel.get("Dip", values.number),
        sample_rate_hz=channel.get("SampleRate", values.number),
        sensor=channel.text("Sensor/Description") or channel.text("Sensor/Model") or channel.text("Sensor/Type"),
        sensitivity=channel.get("Response/InstrumentSensitivity/Value", values.number),
        input_units=channel.text("Response/InstrumentSensitivity/InputUnits/Name"),
        response_xml=etree.tostring(response.element, encoding="unicode", with_tail=False) if response else "",
    )
