"""Instrument responses, which are stored as StationXML and evaluated by ObsPy."""

import io
from typing import Any

import numpy as np
import obspy

_PLACE = "<Latitude>0</Latitude><Longitude>0</Longitude><Elevation>0</Elevation>"
_WRAPPER = (
    '<FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1" schemaVersion="1.2"><Source/>'
    f'<Created>2000-01-01T00:00:00</Created><Network code="X"><Station code="X">{_PLACE}<Site><Name/></Site>'
    f'<Channel code="X" locationCode="">{_PLACE}<Depth>0</Depth>{{}}</Channel></Station></Network></FDSNStationXML>'
)


def parse_response(response_xml: str) -> Any:
    """ObsPy's Response."""
    return obspy.read_inventory(io.BytesIO(_WRAPPER.format(response_xml).encode()), "STATIONXML")[0][0][0].response


def response_curve(response_xml: str, sample_rate_hz: float | None) -> dict[str, list[float]] | None:
    """Counts for each unit of input, up to the Nyquist frequency. None if there are no stages that can be evaluated."""
    if not response_xml:
        return None
    hertz = np.geomspace(1e-3, (sample_rate_hz or 100.0) / 2, 200)
    try:
        gain = np.abs(parse_response(response_xml).get_evalresp_response_for_frequencies(hertz, "DEF"))
    except Exception:  # ObsPy raises plain Exception, among others
        return None
    return {"frequency_hz": hertz.tolist(), "gain": np.nan_to_num(gain).tolist()}
