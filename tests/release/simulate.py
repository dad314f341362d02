"""Simulated input files, small enough to commit and rich enough for every method. All follow from one fixed seed."""

import csv
from dataclasses import dataclass

import numpy as np
from obspy import Stream, Trace, UTCDateTime
from obspy.core import inventory

from locator.traveltime import LayeredModel, P, S, Station, layered_times

LATITUDE, LONGITUDE = -0.4, -78.2
KM_PER_DEGREE = 111.2
START = UTCDateTime(2020, 3, 1)
MODEL = LayeredModel((0.0, 3.0, 15.0), (4.6, 5.8, 6.4), (2.65, 3.35, 3.7))
STATION_COUNT = 12
EVENT_COUNT = 36
RECORDED_STATIONS = 6  # the first stations have waveforms
RECORDED_EVENTS = 6  # of the first events, which form a cluster
UNPICKED_EVENT = 5  # it has waveforms and nothing else, for the detector to find
RATE_HZ = 50.0
LEAD_S = 16
LENGTH_S = 36
COUNTS_PER_M_S = 4e8


@dataclass(frozen=True)
class Source:
    name: str
    time: UTCDateTime
    place: tuple[float, float, float]  # latitude, longitude, depth in km
    magnitude: float
    moment_tensor: np.ndarray  # north, east, down


def write_inputs(folder):
    random = np.random.default_rng(14)
    stations = _stations(random)
    sources = [_source(number, random) for number in range(EVENT_COUNT)]
    times = layered_times(MODEL, stations)
    (folder / "waveforms").mkdir(parents=True)
    events, picks = [], []
    for number, source in enumerate(sources):
        rays = [times.predict(*source.place, np.arange(STATION_COUNT), wave) for wave in (P, S)]
        if number < RECORDED_EVENTS:
            stream = _waveforms(source, stations, *rays, random)
            stream.write(folder / "waveforms" / f"{source.name}.mseed", "MSEED", reclen=512)
        if number != UNPICKED_EVENT:
            place = np.round(source.place + random.normal(0, (0.003, 0.003, 0.4)), 4)
            events.append([source.name, source.time, *place, source.magnitude, "ML"])
            picks += _picks(source, stations, *rays, random)
    picks[30][4] += 1.5  # an outlier
    picks.append([*picks[0][:2], "GONE", *picks[0][3:]])  # at a station with no position
    picks.append(["sparse", "XX", "S00", "P", START + 40 * 86400, 0.05, ""])  # too few picks to locate

    _inventory(stations).write(str(folder / "stations.xml"), "STATIONXML")
    _table(folder / "events.csv", "event_id time latitude longitude depth_km magnitude magnitude_type", events)
    _table(folder / "picks.csv", "event_id network station phase time uncertainty_s polarity", picks)
    layers = zip(MODEL.depth_km, MODEL.vp_km_s, MODEL.vs_km_s, strict=True)
    _table(folder / "model.csv", "depth_km vp_km_s vs_km_s", layers)
    _small_tables(folder)


def _small_tables(folder):
    """One of each table that only `nido convert` is given."""
    tables = {
        "amplitudes": (
            "event_id station kind time amplitude unit",
            ["sim-00", "S00", "wood-anderson", START, 90, "nm"],
        ),
        "mechanisms": ("event_id strike dip rake", ["sim-00", 40, 80, 170]),
        "polarities": ("event_id station polarity azimuth_deg takeoff_deg", ["sim-00", "S00", "U", 30, 110]),
        "reversals": ("station reversed_from reversed_to", ["S11", START - 9 * 86400, START - 86400]),
        "calibration": ("station amplitude distance_km magnitude", ["S00", 90, 12, 1.1]),
        "frequencies": ("magnitude cumulative_count", [1.0, 100], [1.5, 32], [2.0, 10]),
    }
    for name, (header, *rows) in tables.items():
        _table(folder / f"{name}.csv", header, rows)


def _table(path, header, rows):
    with path.open("w", newline="") as out:
        csv.writer(out, lineterminator="\n").writerows([header.split(), *rows])


def _stations(random):
    stations = []
    for number in range(STATION_COUNT):
        radius_deg = (7 if number < RECORDED_STATIONS else 16) / KM_PER_DEGREE
        angle = 2 * np.pi * (number / RECORDED_STATIONS + random.uniform(0, 0.12))
        place = LATITUDE + radius_deg * np.cos(angle), LONGITUDE + radius_deg * np.sin(angle)
        stations.append(Station(f"S{number:02}", *np.round(place, 4).tolist(), round(random.uniform(0, 900))))
    return stations


def _source(number, random):
    """Its fault lies at random, and slips along the shear of an east-west compression."""
    spread_km = 0.3 if number < RECORDED_EVENTS else 7.0
    north_km, east_km, down_km = random.uniform(-spread_km, spread_km, 3) * (1, 1, 0.6)
    normal = np.array([1.0, 0.8, 0.3]) if number < RECORDED_EVENTS else random.standard_normal(3)
    normal /= np.linalg.norm(normal)
    traction = np.diag([1.0, -1.0, 0.0]) @ normal
    slip = traction - (traction @ normal) * normal
    slip /= np.linalg.norm(slip)
    return Source(
        f"sim-{number:02}",
        START + number * (600 if number < RECORDED_EVENTS else 86400) + round(random.uniform(30, 31), 3),
        (LATITUDE + north_km / KM_PER_DEGREE, LONGITUDE + east_km / KM_PER_DEGREE, 7 + down_km),
        round(1 + random.exponential(0.43), 1),
        np.outer(normal, slip) + np.outer(slip, normal),
    )


def _first_motion(source, p, index):
    azimuth, takeoff = np.radians([p.azimuth_deg[index], p.takeoff_deg[index]])
    ray = np.array([np.sin(takeoff) * np.cos(azimuth), np.sin(takeoff) * np.sin(azimuth), np.cos(takeoff)])
    return np.sign(ray @ source.moment_tensor @ ray)


def _picks(source, stations, p, s, random):
    for index, station in enumerate(stations):
        polarity = "positive" if _first_motion(source, p, index) > 0 else "negative"
        time = source.time + round(p.time_s[index] + random.normal(0, 0.02), 3)
        yield [source.name, "XX", station.code, "P", time, 0.02, polarity]
        if random.random() < 0.6:
            time = source.time + round(s.time_s[index] + random.normal(0, 0.04), 3)
            yield [source.name, "XX", station.code, "S", time, 0.04, ""]


def _waveforms(source, stations, p, s, random):
    """Each phase is a decaying sum of sines, which depends on the station alone, so that the events correlate."""
    start = UTCDateTime(int(source.time.timestamp) - LEAD_S)
    since_origin_s = np.arange(LENGTH_S * RATE_HZ) / RATE_HZ + (start - source.time)
    traces = []
    for index, station in enumerate(stations[:RECORDED_STATIONS]):
        site = np.random.default_rng(index)
        for letter, p_share, s_share in (("Z", 0.5, 0.3), ("N", 0.1, 1.0), ("E", 0.1, 1.0)):
            counts = random.normal(0, 6, len(since_origin_s))
            for travel_s, share in ((p.time_s, p_share * _first_motion(source, p, index)), (s.time_s, s_share)):
                after_s = np.maximum(since_origin_s - travel_s[index], 0)
                wave = np.sin(2 * np.pi * np.outer(after_s, site.uniform(3, 11, 6))).mean(axis=1)
                counts += 150 * 10**source.magnitude * share * wave * np.exp(-after_s / 0.9)
            codes = {"network": "XX", "station": station.code, "channel": f"HH{letter}"}
            traces.append(
                Trace(counts.round().astype(np.int32), codes | {"starttime": start, "sampling_rate": RATE_HZ})
            )
    return Stream(traces)


def _inventory(stations):
    geophone = inventory.Response.from_paz(
        [0j, 0j], [-4.443 + 4.443j, -4.443 - 4.443j], COUNTS_PER_M_S, 10.0, "M/S", "COUNTS", 10.0
    )
    described = []
    for index, station in enumerate(stations):
        place = station.latitude, station.longitude, station.elevation_m
        channels = [
            inventory.Channel(code, "", *place, 0, azimuth, dip, sample_rate=RATE_HZ, response=geophone)
            for code, azimuth, dip in (("HHZ", 0, -90), ("HHN", 0, 0), ("HHE", 90, 0))
            if index < RECORDED_STATIONS
        ]
        described.append(inventory.Station(station.code, *place, channels, site=inventory.Site("Simulated")))
    return inventory.Inventory([inventory.Network("XX", described)], "Simulated", created=START, module_uri=None)
