"""Instrument responses, which are stored as StationXML and evaluated by ObsPy."""

import io
import re
import threading
import warnings
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import obspy
from numpy.typing import NDArray

from locator.magnitudes import GroundResponse
from locator.messages import Message

_METRES = {"M": 1.0, "CM": 1e-2, "MM": 1e-3, "UM": 1e-6, "NM": 1e-9}
_DERIVATIVES = {"": 0, "/S": 1, "/S2": 2, "/S/S": 2}
_PASCALS = {"PA": 1.0, "PASCAL": 1.0, "PASCALS": 1.0, "UPA": 1e-6, "HPA": 1e2, "MBAR": 1e2, "KPA": 1e3, "BAR": 1e5}
_MAX_MISMATCH_DB = 3.0
_NOT_EVALUABLE = Message("the response cannot be evaluated")
_EVALRESP = threading.Lock()  # it keeps its state in C globals

_PLACE = "<Latitude>0</Latitude><Longitude>0</Longitude><Elevation>0</Elevation>"
_WRAPPER = (
    '<FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1" schemaVersion="1.2"><Source/>'
    f'<Created>2000-01-01T00:00:00</Created><Network code="X"><Station code="X">{_PLACE}<Site><Name/></Site>'
    f'<Channel code="X" locationCode="">{_PLACE}<Depth>0</Depth>{{}}</Channel></Station></Network></FDSNStationXML>'
)


def parse_response(response_xml: str) -> Any:
    """ObsPy's Response."""
    return obspy.read_inventory(io.BytesIO(_WRAPPER.format(response_xml).encode()), "STATIONXML")[0][0][0].response


def _evaluate(response: Any, hertz: NDArray[np.float64]) -> Any:
    with _EVALRESP, warnings.catch_warnings(action="ignore"):
        return response.get_evalresp_response_for_frequencies(hertz, "DEF", hide_sensitivity_mismatch_warning=True)


def response_curve(response_xml: str, sample_rate_hz: float | None) -> dict[str, list[float]] | None:
    """Counts for each unit of input, up to the Nyquist frequency. None if there are no stages that can be evaluated."""
    if not response_xml:
        return None
    hertz = np.geomspace(1e-3, (sample_rate_hz or 100.0) / 2, 200)
    try:
        gain = np.abs(_evaluate(parse_response(response_xml), hertz))
    except Exception:  # ObsPy raises plain Exception, among others
        return None
    return {"frequency_hz": hertz.tolist(), "gain": np.nan_to_num(gain).tolist()}


class SensorResponse(NamedTuple):
    counts: NDArray[np.complex128]  # for each SI unit of the sensor's input
    order: int | None  # which derivative of the ground's displacement that is; None for pressure


def sensor_response(response_xml: str, hertz: NDArray[np.float64], or_pressure: bool = False) -> SensorResponse | str:
    """The response at those frequencies, or why it cannot be trusted."""
    if not response_xml:
        return Message("no response")
    try:
        return _sensor_response(parse_response(response_xml), hertz, or_pressure)
    except Exception:  # ObsPy raises plain Exception, among others
        return _NOT_EVALUABLE


def _sensor_response(response: Any, hertz: NDArray[np.float64], or_pressure: bool) -> SensorResponse | str:
    stages, overall = response.response_stages, response.instrument_sensitivity
    if not stages:
        return Message("the response has a sensitivity but no stages")
    named = stages[0].input_units or (overall and overall.input_units) or Message("no unit")
    units = re.sub(r"[ *^()]", "", named.upper()).replace("SEC", "S")
    length, slash, rest = units.partition("/")
    if length in _METRES and slash + rest in _DERIVATIVES:
        unit_factor, order = _METRES[length], _DERIVATIVES[slash + rest]
    elif not or_pressure:
        return Message("the response is to {unit}, which is not ground motion", unit=named)
    elif units in _PASCALS:
        unit_factor, order = _PASCALS[units], None
    else:
        return Message("the response is to {unit}, which is neither ground motion nor pressure", unit=named)
    if (stages[-1].output_units or "").upper() in ("V", "VOLT", "VOLTS"):
        return Message("the response ends in volts, and lacks its digitiser")

    stages[0].input_units = "M/S"  # so that ObsPy rescales nothing: it knows only some of the prefixes
    stated = bool(overall and overall.value and overall.frequency)
    values = _evaluate(response, np.append(hertz, overall.frequency if stated else 1.0))
    if not np.isfinite(values).all() or not values.all():
        return _NOT_EVALUABLE
    if stated and (off_db := abs(20 * np.log10(abs(values[-1] / overall.value)))) > _MAX_MISMATCH_DB:
        return Message("the response's stages and its sensitivity differ by {off_db:.0f} dB", off_db=off_db)
    return SensorResponse(values[:-1] / unit_factor, order)


@lru_cache(maxsize=1024)
def ground_response(response_xml: str, sample_rate_hz: float) -> GroundResponse | str:
    """The response to ground motion, with its phase; or why it cannot be trusted to give that."""
    fractions = np.append(np.geomspace(1e-5, 0.05, 200, endpoint=False), np.linspace(0.05, 1, 300))
    hertz = 0.45 * sample_rate_hz * fractions
    if isinstance(found := sensor_response(response_xml, hertz), str):
        return found
    counts = found.counts / (1 if found.order else 2j * np.pi * hertz)
    return GroundResponse(hertz, counts, accelerometer=found.order == 2)
