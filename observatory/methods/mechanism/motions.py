"""From an event's picks, and any polarities given with their angles, to first motions on the focal sphere."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from catalog.records import EventRecord, FirstMotion, PickRecord, ReversalRecord, StationRecord
from catalog.records.inventory import Inventory, covers
from locator.mechanisms import Polarities
from locator.traveltime import P
from observatory.methods.common.observations import FIRST_ARRIVALS
from observatory.methods.pick.autopick import AUTHOR

_SIGNS = {"positive": 1, "negative": -1}
_REACH_KM = 120.0


class Ray(NamedTuple):
    """How a P wave leaves the source. The errors are those that the location's error causes."""

    azimuth_deg: float
    takeoff_deg: float
    distance_km: float | None
    azimuth_error_deg: float = 0.0
    takeoff_error_deg: float = 0.0


class Motions(NamedTuple):
    used: tuple[FirstMotion, ...]
    set_aside: tuple[tuple[str, str], ...]  # a station, and why


class PolarityReversals:
    """Which stations record up as down: in a listed period, or because their vertical points down.

    Nido's picker and its automatic picks allow for a downward vertical, and so do the picks named as `upright`.
    """

    def __init__(
        self, stations: Sequence[StationRecord], reversals: Sequence[ReversalRecord], upright: Collection[str] = ()
    ) -> None:
        self._inventory, self._upright = Inventory(stations), upright
        self._periods: dict[str, list[ReversalRecord]] = defaultdict(list)
        for each in reversals:
            self._periods[each.station].append(each)

    def is_reversed(self, station: str, time_s: float | None) -> bool | None:
        """None if that depends on a time that is not known."""
        periods = self._periods.get(station, ())
        if time_s is None and periods:
            return any(each.start_s is None and each.end_s is None for each in periods) or None
        return any((each.start_s or -np.inf) <= (time_s or 0) < (each.end_s or np.inf) for each in periods)

    def read_upside_down(self, pick: PickRecord) -> bool:
        station = self._inventory.station(pick.network, pick.station, pick.time_s)
        if not station or pick.author == AUTHOR or pick.id in self._upright:
            return False
        verticals = [each for each in station.channels if abs(each.dip_deg or 0) > 60 and covers(each, pick.time_s)]
        named = [each for each in verticals if each.code == pick.channel or len(pick.channel) < 3]
        own = [each for each in named if each.location == pick.location] or named
        return bool(own) and all((each.dip_deg or 0) > 0 for each in own)


def polarity_picks(event: EventRecord) -> list[PickRecord]:
    """At each station, the P pick with a polarity. An analyst's comes before an automatic one, then the earliest."""
    read = [pick for pick in event.picks if pick.polarity and FIRST_ARRIVALS.get(pick.phase) == P]
    ranked = sorted(read, key=lambda pick: (_on_a_horizontal(pick), pick.automatic, pick.time_s), reverse=True)
    return [pick for pick in {pick.station: pick for pick in ranked}.values() if pick.polarity in _SIGNS][::-1]


def _on_a_horizontal(pick: PickRecord) -> bool:
    return len(pick.channel) == 3 and pick.channel[2] in "NE12RT"


def rays_of_arrivals(event: EventRecord) -> dict[str, Ray]:
    """By station, the P rays that came with the event's origin."""
    stations = {pick.id: pick.station for pick in event.picks if FIRST_ARRIVALS.get(pick.phase) == P}
    return {
        stations[each.pick_id]: Ray(each.azimuth_deg, each.takeoff_deg, each.distance_km)
        for each in (event.origins[0].arrivals if event.origins else ())
        if each.pick_id in stations and each.azimuth_deg is not None and each.takeoff_deg is not None
    }


def first_motions(
    event: EventRecord,
    rays: Mapping[str, Ray | str],
    reversals: PolarityReversals,
    errors_deg: tuple[float, float],
    max_distance_km: float | None = None,
) -> Motions:
    """`rays` gives, by station, the ray or why there is none. `errors_deg` are the model's, of azimuth and take-off."""
    found: dict[str, FirstMotion | str] = {}
    for pick in polarity_picks(event):
        found[pick.station] = _of_pick(pick, rays.get(pick.station, "no take-off angle"), reversals, errors_deg)
    picked = {station for station, motion in found.items() if isinstance(motion, FirstMotion)}
    given = [(each.station, _of_given(each, event.time_s, reversals, errors_deg)) for each in event.motions]
    known = {station for station, _ in given} - picked
    every = [*(each for each in found.items() if each[0] not in known), *(each for each in given if each[0] in known)]
    depth_km = (event.origins[0].depth_km or 0.0) if event.origins else 0.0
    reach_km = max_distance_km or max(_REACH_KM, 3 * depth_km)
    every = [
        (station, "too far" if isinstance(each, FirstMotion) and (each.distance_km or 0) > reach_km else each)
        for station, each in every
    ]
    return Motions(
        tuple(each for _, each in every if isinstance(each, FirstMotion)),
        tuple((station, each) for station, each in every if isinstance(each, str)),
    )


def _of_pick(
    pick: PickRecord, ray: Ray | str, reversals: PolarityReversals, errors_deg: tuple[float, float]
) -> FirstMotion | str:
    if _on_a_horizontal(pick):
        return "read on a horizontal"
    if isinstance(ray, str):
        return ray
    turned = bool(reversals.is_reversed(pick.station, pick.time_s)) != reversals.read_upside_down(pick)
    azimuth_error_deg, takeoff_error_deg = np.hypot(errors_deg, ray[3:]).round(1).tolist()
    return FirstMotion(
        station=pick.station,
        polarity=_SIGNS[pick.polarity] * (-1 if turned else 1),
        azimuth_deg=round(ray.azimuth_deg, 1),
        takeoff_deg=round(ray.takeoff_deg, 1),
        impulsive=pick.onset == "impulsive" if pick.onset else (pick.weight_code or 0) <= 1,
        azimuth_error_deg=azimuth_error_deg,
        takeoff_error_deg=takeoff_error_deg,
        distance_km=ray.distance_km and round(ray.distance_km, 2),
        reversed=turned,
    )


def _of_given(
    motion: FirstMotion, time_s: float | None, reversals: PolarityReversals, errors_deg: tuple[float, float]
) -> FirstMotion | str:
    if motion.reversed is None:
        if (turned := reversals.is_reversed(motion.station, time_s)) is None:
            return "the station was reversed for a time, and the event has none"
        motion = motion._replace(polarity=-motion.polarity if turned else motion.polarity, reversed=turned)
    return motion._replace(
        azimuth_error_deg=errors_deg[0] if motion.azimuth_error_deg is None else motion.azimuth_error_deg,
        takeoff_error_deg=errors_deg[1] if motion.takeoff_error_deg is None else motion.takeoff_error_deg,
    )


def polarities_of(motions: Sequence[FirstMotion]) -> Polarities:
    rows = [(*each[1:5], each.azimuth_error_deg or 0, each.takeoff_error_deg or 0) for each in motions]
    sign, azimuth_deg, takeoff_deg, impulsive, *errors_deg = np.array(rows, dtype=float).T
    return Polarities(sign, azimuth_deg, takeoff_deg, impulsive > 0, *errors_deg)
