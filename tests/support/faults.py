"""Simulated catalogues with faults planted in them."""

from dataclasses import replace

import numpy as np

from catalog.records import FirstMotion, MagnitudeRecord, MechanismRecord
from locator.mechanisms import p_radiation
from tests.support.projects import fill, new_project, run_job
from tests.support.synthetic import catalogue

PLANE = (30.0, 60.0, -80.0)
HOSTILE = "<b>$\\frac$ & co"
_DAY_S = 86400


def _motions(number):
    """S07 is reversed from the tenth event on, and S02 is misread now and then."""
    rays = np.random.default_rng(number).uniform((0, 20), (360, 160), (10, 2)).tolist()
    turned = {7: number >= 10, 2: number % 5 == 0}
    signs = [int(np.sign(p_radiation(PLANE, *ray))) * (-1 if turned.get(at) else 1) for at, ray in enumerate(rays)]
    return tuple(FirstMotion(f"S{at:02}", signs[at], *ray) for at, ray in enumerate(rays))


def planted(shift_s, count=30, **options):
    """A located project with an event every other day, from 14 November 2023. `shift_s` moves a pick, or drops it."""
    contents = catalogue(count, **options)[0]
    for number, event in enumerate(contents.events):
        shifts = ((pick, shift_s(number, pick.station, pick.phase)) for pick in event.picks)
        later_s = number * (2 * _DAY_S - 600)
        contents.events[number] = replace(
            event,
            picks=tuple(replace(pick, time_s=pick.time_s + later_s + by) for pick, by in shifts if by is not None),
            classification=("VT", "VT", HOSTILE)[number % 3],
            magnitudes=(MagnitudeRecord(value=round(1 - np.log10((number * 7 % count + 1) / count), 1), type="ML"),),
            mechanisms=(
                MechanismRecord(strike_deg=PLANE[0], dip_deg=PLANE[1], rake_deg=PLANE[2], motions=_motions(number)),
            ),
        )
    fill(project := new_project(), contents)
    assert run_job(project).state == "done"
    return project


def wrong_model(number, station, phase):
    """S01 stands on slow ground, and the paths to S04 are slow for some events and fast for others."""
    return {"S01": 0.4, "S04": 0.3 * (-1) ** number}.get(station, 0) * (1.73 if phase == "S" else 1)


def wrong_picks(number, station, phase):
    if station == "S06" and number in (10, 11, 12):
        return 2.0 if phase == "P" else None
    if station == "S05" and number == 7:
        return -2.0
    return {(3, "S02", "P"): 1.2, (5, "S03", "S"): -20.0}.get((number, station, phase), 0)
