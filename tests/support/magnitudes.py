"""A few of the demo's simulated earthquakes, at their true origins, without its costly travel-time grids."""

from dataclasses import replace

import numpy as np

from catalog.presets import preset
from catalog.records import EventRecord, MagnitudeRecord, OriginRecord, PickRecord, TraceRecord
from catalog.records.contents import Contents
from locator.traveltime import P, S, Station, layered_times
from observatory.demo import chacana, simulation

LENGTH_S = 45


def simulated(sources):
    """Contents, and traces. CH1's north is dead, CH6's east is clipped, and CH8 has no response."""
    stations = list(chacana.stations())
    model = preset("chacana")
    sites = [Station(station.code, station.latitude, station.longitude, station.elevation_m) for station in stations]
    times = layered_times(model.velocities, sites)
    random = np.random.default_rng(0)
    events = []
    traces = []
    for source in sources:
        place = (source.latitude, source.longitude, source.depth_km)
        start_s = source.time_s - 15
        picks = []
        p, s = (times.predict(*place, np.arange(len(sites)), wave) for wave in (P, S))
        for at, station in enumerate(stations):
            slant_km = np.hypot(p.distance_km[at], source.depth_km + station.elevation_m / 1000)
            arrivals_s = 15 + p.time_s[at], 15 + s.time_s[at]
            path = simulation.Path(at, *arrivals_s, p.azimuth_deg[at], p.takeoff_deg[at], slant_km)
            rate_hz = station.channels[0].sample_rate_hz
            count = round(LENGTH_S * rate_hz)
            counts = simulation.signal_counts(path, source.mechanism_deg, source.magnitude, rate_hz, count)
            if station.code == "CH1":
                counts[1] /= 1000
            counts = np.round(counts + simulation.noise_counts(random, rate_hz, count))
            if station.code == "CH6":
                counts[2] = np.clip(counts[2], *np.round(np.array([-0.4, 0.4]) * np.abs(counts[2]).max()))
            codes = {"network": "XX", "station": station.code}
            traces += [
                TraceRecord(
                    **codes, location="", channel=channel.code, start_s=start_s, sample_rate_hz=rate_hz, samples=row
                )
                for channel, row in zip(station.channels, counts, strict=True)
            ]
            picks += [
                PickRecord(id=station.code + phase, **codes, phase=phase, time_s=start_s + time_s, uncertainty_s=0.03)
                for phase, time_s in zip("PS", arrivals_s, strict=True)
            ]
        origin = OriginRecord(time_s=source.time_s, latitude=place[0], longitude=place[1], depth_km=place[2])
        reference = MagnitudeRecord(value=source.magnitude, type="Mw")
        events.append(EventRecord(id=source.name, picks=tuple(picks), origins=(origin,), magnitudes=(reference,)))
    described = [
        replace(station, channels=tuple(replace(channel, response_xml="") for channel in station.channels))
        if station.code == "CH8"
        else station
        for station in stations
    ]
    return Contents(stations=described, events=events, models=[model]), traces


def large_sources(count):
    return [source for source in chacana.sources() if source.magnitude > 1.8][:count]
