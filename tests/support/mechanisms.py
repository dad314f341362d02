"""Simulated events whose P picks carry the polarities of known mechanisms."""

from dataclasses import replace

import numpy as np

from catalog.records import ModelRecord
from catalog.records.contents import Contents
from locator.traveltime import P, layered_times
from observatory.demo.simulation import radiation
from tests.support.synthetic import CRUST, PLACES, event_record, network, picks_from, scattered, station_records

PLANES = [(40, 80, 170), (350, 45, 85), (125, 75, 15), (20, 55, 120), (165, 40, 70)]


def polarised(planes=PLANES, place=PLACES["date line"], turned=(), count=36):
    """Contents with an event for each mechanism, and the true sources. The `turned` stations record up as down."""
    random = np.random.default_rng(3)
    stations = network(place, count, radius_km=24.0)
    times = layered_times(CRUST, stations)
    events = []
    sources = scattered(place, len(planes), random, 5.0, (6, 12))
    for number, (source, plane) in enumerate(zip(sources, planes, strict=True)):
        event = event_record(f"e{number}", stations, picks_from(times, source, random), 600.0 * number)
        rays = times.predict(*source, np.arange(count), P)
        picks = list(event.picks)
        for index, angles in enumerate(zip(rays.azimuth_deg, rays.takeoff_deg, strict=True)):
            up = (radiation(plane, *angles)[0] > 0) != (stations[index].code in turned)
            picks[index] = replace(picks[index], polarity="positive" if up else "negative")
        events.append(replace(event, picks=tuple(picks)))
    model = ModelRecord(name="crust", velocities=CRUST)
    return Contents(stations=station_records(stations), events=events, models=[model]), sources
