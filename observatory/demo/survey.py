"""A simulated dense survey over the ground of the Chacana demo, whose own ten stations resolve almost none of it."""

import numpy as np

from catalog.presets import preset
from catalog.records import EventRecord, PickRecord, StationRecord
from catalog.records.contents import Contents
from catalog.records.times import parse_iso
from locator.geodesy import KM_PER_DEGREE
from locator.traveltime import P, S, Station, grid_times
from observatory.demo.chacana import SEED
from observatory.demo.simulation import fault_axes, radiation
from observatory.demo.velocity_models import BODY, true_model
from observatory.methods.common import grid_cache

ABOUT = (
    "Simulated data, for tomography. Thirty invented stations stand over the ground of the Chacana demo, whose slow "
    "body lies 1 km below sea level. There are picks, and no waveforms."
)
_STATIONS, _EVENTS, _RADIUS_KM = 30, 400, 10.0
_FIRST_DAY_S = parse_iso("2012-06-01T00:00:00")


def _spiral(count: int) -> list[tuple[float, float]]:
    """Places spread evenly over a disc, as a sunflower's seeds are."""
    turns = np.arange(count) + 0.5
    places = _RADIUS_KM / KM_PER_DEGREE * np.sqrt(turns / count) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * turns)
    return [(round(BODY[0] + each.real, 5), round(BODY[1] + each.imag, 5)) for each in places.tolist()]


def mechanisms_deg() -> list[tuple[float, float, float]]:
    """Each event's fault lies at random, and slips along the shear of one stress: σ1 at 80°, σ2 upright, R a half."""
    random, found = np.random.default_rng(SEED + 4), []
    first, third = (np.array([np.cos(each), np.sin(each), 0]) for each in np.radians([80, 170]))  # north, east, down
    tension = np.outer(third, third) - np.outer(first, first)
    for strike, dip in np.radians(random.uniform((0, 30), (360, 90), (_EVENTS, 2))):
        along, normal = fault_axes(strike, dip)
        rake = np.arctan2(normal @ tension @ np.cross(normal, along), normal @ tension @ along)
        found.append((float(np.degrees(strike)), float(np.degrees(dip)), float(np.degrees(rake))))
    return found


def contents() -> Contents:
    random = np.random.default_rng(SEED + 3)
    sites = [
        Station(f"D{at:02}", *place, round(random.uniform(3500, 4300))) for at, place in enumerate(_spiral(_STATIONS))
    ]
    times, events = grid_times(true_model(), sites, store=grid_cache.fetch), []
    places = random.permutation(_spiral(_EVENTS)).tolist()
    for number, (place, mechanism_deg) in enumerate(zip(places, mechanisms_deg(), strict=True)):
        time_s, depth_km, picks = _FIRST_DAY_S + 21_600 * (number + random.random()), random.uniform(-2, 8), []
        for phase, wave, sigma_s, share in (("P", P, 0.02, 0.8), ("S", S, 0.04, 0.5)):
            seen = np.flatnonzero(random.random(_STATIONS) < share)
            rays = times.predict(place[0], place[1], depth_km, seen, wave)
            for at, travel_s, *angles in zip(
                seen, rays.time_s.tolist(), rays.azimuth_deg, rays.takeoff_deg, strict=True
            ):
                push = radiation(mechanism_deg, angles[0], angles[1])[0] if wave == P else 0.0
                pick = PickRecord(
                    id=sites[at].code + phase,
                    network="XX",
                    station=sites[at].code,
                    phase=phase,
                    time_s=round(time_s + travel_s + random.normal(0, sigma_s), 3),
                    uncertainty_s=sigma_s,
                    polarity="" if abs(push) < 0.05 else "positive" if push > 0 else "negative",
                    author="simulated",
                )
                picks.append(pick)
        events.append(EventRecord(id=f"sim-{number + 1:03}", picks=tuple(picks), type="earthquake"))
    stations = [
        StationRecord(network="XX", code=e.code, latitude=e.latitude, longitude=e.longitude, elevation_m=e.elevation_m)
        for e in sites
    ]
    return Contents(stations=stations, events=events, models=[preset("chacana")])
