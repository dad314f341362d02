"""Real recordings of induced earthquakes near Munich, read from the files that ObsPy's package carries."""

from pathlib import Path

import obspy
from pyproj import Transformer

from catalog.formats import read_all
from catalog.records import ChannelRecord, ModelRecord, StationRecord
from catalog.records.contents import Contents
from catalog.records.times import parse_iso
from locator.messages import Message
from locator.traveltime import LayeredModel

ABOUT = Message(
    "Real data: four minutes of microearthquakes at the Unterhaching geothermal field on 27 May 2010, recorded by "
    "BayernNetz (BW; LMU Munich) and distributed with ObsPy. The half-space model is fitted to the travel times of "
    "the NonLinLoc location by T. Megies that comes with them."
)
_OBSPY = Path(obspy.__file__).parent
_ORIENTATIONS = {"Z": (0.0, -90.0), "N": (0.0, 0.0), "E": (90.0, 0.0)}


def contents() -> Contents:
    found = read_all(sorted((_OBSPY / "signal/tests/data").glob("BW.UH?._.*.cut.slist.gz")))
    lines = [line.split() for line in (_OBSPY / "io/nlloc/tests/data/nlloc_custom.hyp").read_text().splitlines()]
    phases = [line for line in lines if line and line[0].startswith("UH")]
    source_km = float(next(line for line in lines if line[0] == "HYPOCENTER")[6])
    to_degrees = Transformer.from_crs("EPSG:31468", "EPSG:4326", always_xy=True)
    paths: dict[str, list[tuple[float, float]]] = {"P": [], "S": []}
    for line in phases:
        code, phase = line[0], line[4]
        time_s, _, _, east_km, north_km, depth_km, distance_km = map(float, line[line.index(">") + 1 :][:7])
        paths[phase].append((abs(complex(distance_km, source_km - depth_km)), time_s))
        if phase == "P":
            longitude, latitude = to_degrees.transform(1000 * east_km, 1000 * north_km)
            position = {
                "latitude": round(latitude, 5),
                "longitude": round(longitude, 5),
                "elevation_m": -1000 * depth_km,
            }
            found.add(StationRecord(network="BW", code=code, channels=_channels(found, code), **position))
    vp, vs = (round(sum(km for km, _ in paths[phase]) / sum(s for _, s in paths[phase]), 2) for phase in "PS")
    found.add(ModelRecord(name="Unterhaching half-space", velocities=LayeredModel((0.0,), (vp,), (vs,))))
    return found


def _channels(found: Contents, station: str) -> tuple[ChannelRecord, ...]:
    return tuple(
        ChannelRecord(
            location="", code=trace.channel, sample_rate_hz=trace.sample_rate_hz, azimuth_deg=azimuth, dip_deg=dip
        )
        for trace in found.traces
        if trace.station == station
        for azimuth, dip in [_ORIENTATIONS[trace.channel[-1]]]
    )


def windows_s() -> list[tuple[float, float]]:
    """The two clearest earthquakes, left for the analyst to pick."""
    starts = map(parse_iso, ("2010-05-27T16:24:28", "2010-05-27T16:27:25"))
    return [(start, start + 20) for start in starts]
