"""Waveforms, through ObsPy. Formats are tried by name, so that its pickle reader is never reached."""

import io
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from importlib.metadata import entry_points
from typing import Any, cast

import numpy as np
import obspy

from catalog.errors import InputError
from catalog.formats import values
from catalog.formats.source import Source
from catalog.records import Note, Record, TraceRecord

_FORMATS = ("MSEED", "SAC", "SLIST")
_RECORD_BYTES = 512


@cache
def _plugin(name: str, part: str) -> Callable[..., Any]:
    """One of a format's own functions. `obspy.read` would spend a millisecond finding it anew for every trace."""
    return cast(Callable[..., Any], entry_points(group=f"obspy.plugin.waveform.{name}")[part].load())


def preload() -> None:
    _plugin("MSEED", "readFormat")


def _format_of(source: Source) -> str | None:
    if source.head.startswith(b"TIMESERIES"):
        return "SLIST"
    for name in _FORMATS[:-1]:
        try:
            if _plugin(name, "isFormat")(source.stream()):
                return name
        except Exception:
            continue
    return None


def recognise(source: Source) -> bool:
    return _format_of(source) is not None


def read(source: Source) -> Iterator[Record]:
    name = _format_of(source)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            stream = obspy.read(io.BytesIO(source.stream().read()), format=name, check_compression=False)
        except Exception as error:  # ObsPy raises plain Exception
            raise InputError(f"it begins as {name} but cannot be read: {' '.join(str(error).split())}") from None
    damage = {" ".join(str(each.message).split()) for each in caught if "MSEED" in each.category.__name__}
    yield from map(Note, sorted(damage)[:5])
    for trace in stream:
        if trace.stats.sampling_rate > 0 and trace.stats.npts and trace.data.dtype.kind in "iuf":
            yield _record(trace)
        else:
            yield Note(f"{trace.id} holds no samples and was passed over")


def _record(trace: obspy.Trace) -> TraceRecord:
    stats = trace.stats
    station, _, location = stats.station.strip().partition(" ")  # SAC headers are found with 'PYR  00'
    if not station:
        raise InputError("a trace has no station code")
    try:
        return TraceRecord(
            network=values.code(stats.network.strip()),
            station=values.code(station),
            location=values.code(stats.location.strip().replace("--", "") or location.strip()),
            channel=values.code(stats.channel.strip()),
            start_s=stats.starttime.timestamp,
            sample_rate_hz=float(stats.sampling_rate),
            samples=trace.data,
        )
    except ValueError as error:
        raise InputError(str(error)) from None


def encode(trace: TraceRecord) -> bytes:
    """miniSEED that keeps every sample: Steim 2 where whole counts allow it. Codes are cut to fit the header."""
    samples = trace.samples
    whole = bool(np.all(np.abs(samples.astype(np.float64)) < 2**28) and np.all(samples == np.round(samples)))
    if whole or (samples.dtype.kind == "i" and samples.itemsize <= 4):
        samples, encoding = samples.astype(np.int32), "STEIM2" if whole else "INT32"
    elif samples.dtype.kind == "f" and samples.itemsize == 4:
        samples, encoding = samples.astype(np.float32), "FLOAT32"
    else:
        samples, encoding = samples.astype(np.float64), "FLOAT64"
    widths = {"network": 2, "station": 5, "location": 2, "channel": 3}
    header = {name: getattr(trace, name).encode("ascii", "replace").decode()[:width] for name, width in widths.items()}
    timing = {"starttime": obspy.UTCDateTime(trace.start_s), "sampling_rate": trace.sample_rate_hz}
    out = io.BytesIO()
    _plugin("MSEED", "writeFormat")(
        obspy.Stream([obspy.Trace(samples, header | timing)]), out, encoding=encoding, reclen=_RECORD_BYTES
    )
    return out.getvalue()


def decode(blocks: Sequence[bytes]) -> list[Any]:
    """The samples of several things that `encode` wrote.

    One call of ObsPy for them all is twice as fast, so each is given its number as a station code to tell them apart.
    """
    records = np.frombuffer(bytearray().join(blocks), np.uint8).reshape(-1, _RECORD_BYTES)
    codes = np.frombuffer(b"".join(b"%05X" % number for number in range(len(blocks))), np.uint8).reshape(-1, 5)
    records[:, 8:13] = np.repeat(codes, [len(block) // _RECORD_BYTES for block in blocks], axis=0)
    parts: list[list[Any]] = [[] for _ in blocks]
    for trace in _plugin("MSEED", "readFormat")(io.BytesIO(records.data)) if blocks else ():
        parts[int(trace.stats.station, 16)].append(trace.data)
    return [part[0] if len(part) == 1 else np.concatenate(part) for part in parts]
