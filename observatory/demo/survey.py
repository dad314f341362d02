"""A simulated dense survey in the true model of the Chacana demo, whose own ten stations resolve little of it."""

import numpy as np

from catalog.presets import preset
from catalog.records import EventRecord, PickRecord, StationRecord
from catalog.records.contents import Contents
from catalog.records.times import parse_iso
from locator.geodesy import KM_PER_DEGREE
from locator.messages import Message
from locator.traveltime import P, S, Station, grid_times
from observatory.demo.chacana import SEED
from observatory.demo.simulation import fault_axes, radiation
from observatory.demo.velocity_models import BODY, true_model
from observatory.methods.common import grid_cache

ABOUT = Message(
    "Simulated data, for tomography. Thirty invented stations stand over the true velocity model of the Chacana demo, "
    "whose slow body lies 1 km below sea level. There are picks, and no waveforms."
)
_STATIONS = 30
_EVENTS = 400
_RADIUS_KM = 10.0
_FIRST_DAY_S = parse_iso("2012-06-01T00:00:00")


def _spiral(count: int) -> list[tuple[float, float]]:
    """Places spread evenly over a disc, as a sunflower's seeds are."""
    turns = np.arange(count) + 0.5
    places = _RADIUS_KM / KM_PER_DEGREE * np.sqrt(turns / count) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * turns)
    return [(round(BODY[0] + place.real, 5), round(BODY[1] + place.imag, 5)) for place in places.tolist()]


def mechanisms_deg() -> list[tuple[float, float, float]]:
    """Each event's strike, dip and rake.

    Its fault has a random orientation, and slips along the shear traction of one stress field: σ1 is horizontal at an
    azimuth of 80°, σ2 is vertical, and R is 0.5.
    """
    random = np.random.default_rng(SEED + 4)
    found = []
    sigma_1, sigma_3 = (
        np.array([np.cos(azimuth), np.sin(azimuth), 0]) for azimuth in np.radians([80, 170])
    )  # north, east, down
    tension = np.outer(sigma_3, sigma_3) - np.outer(sigma_1, sigma_1)
    for strike, dip in np.radians(random.uniform((0, 30), (360, 90), (_EVENTS, 2))):
        along, normal = fault_axes(strike, dip)
        rake = np.arctan2(normal @ tension @ np.cross(normal, along), normal @ tension @ along)
        found.append((float(np.degrees(strike)), float(np.degrees(dip)), float(np.degrees(rake))))
    return found


def contents() -> Contents:
    random = np.random.default_rng(SEED + 3)
    sites = [
        Station(f"D{index:02}", *place, round(random.uniform(3500, 4300)))
        for index, place in enumerate(_spiral(_STATIONS))
    ]
    times = grid_times(true_model(), sites, store=grid_cache.fetch)
    events = []
    places = random.permutation(_spiral(_EVENTS)).tolist()
    for number, (place, mechanism_deg) in enumerate(zip(places, mechanisms_deg(), strict=True)):
        time_s = _FIRST_DAY_S + 21_600 * (number + random.random())
        depth_km = random.uniform(-2, 8)
        picks = []
        for phase, wave, sigma_s, share in (("P", P, 0.02, 0.8), ("S", S, 0.04, 0.5)):
            picked = np.flatnonzero(random.random(_STATIONS) < share)
            rays = times.predict(place[0], place[1], depth_km, picked, wave)
            for index, travel_s, *angles in zip(
                picked, rays.time_s.tolist(), rays.azimuth_deg, rays.takeoff_deg, strict=True
            ):
                p_amplitude = radiation(mechanism_deg, angles[0], angles[1])[0] if wave == P else 0.0
                pick = PickRecord(
                    id=sites[index].code + phase,
                    network="XX",
                    station=sites[index].code,
                    phase=phase,
                    time_s=round(time_s + travel_s + random.normal(0, sigma_s), 3),
                    uncertainty_s=sigma_s,
                    polarity="" if abs(p_amplitude) < 0.05 else "positive" if p_amplitude > 0 else "negative",
                    author="simulated",
                )
                picks.append(pick)
        events.append(EventRecord(id=f"sim-{number + 1:03}", picks=tuple(picks), type="earthquake"))
    stations = [
        StationRecord(
            network="XX", code=site.code, latitude=site.latitude, longitude=site.longitude, elevation_m=site.elevation_m
        )
        for site in sites
    ]
    return Contents(stations=stations, events=events, models=[preset("chacana")])
