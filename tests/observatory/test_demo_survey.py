from dataclasses import replace

import numpy as np
import pytest

from observatory.demo import survey
from observatory.demo.velocity_models import BODY
from observatory.methods.base import Inputs, silent
from observatory.methods.mechanism.run import run as run_mechanism
from observatory.methods.mechanism.settings import MechanismSettings
from observatory.methods.stress.method import METHOD
from observatory.methods.stress.run import run as run_stress
from observatory.methods.tomography.run import run as run_tomography
from observatory.methods.tomography.settings import TomographySettings


@pytest.mark.slow
def test_tomography_finds_the_slow_body_that_the_tutorial_promises():
    contents = survey.contents()
    inputs = Inputs(contents.events, contents.stations, contents.models[0])
    found = run_tomography(inputs, TomographySettings(), silent).model.velocities
    level = found.vp_km_s[np.abs(found.depth_km - BODY[2]).argmin()]
    row, column = np.unravel_index(level.argmin(), level.shape)
    assert (found.latitude[row], found.longitude[column]) == pytest.approx(BODY[:2], abs=0.02)
    assert level.min() / np.median(level) == pytest.approx(0.9, abs=0.04)


@pytest.mark.slow
def test_its_polarities_give_mechanisms_and_those_the_stress_that_made_them():
    contents = survey.contents()
    inputs = Inputs(contents.events[::3], contents.stations, contents.models[0])
    solutions = run_mechanism(inputs, MechanismSettings(), silent).products.solutions
    solved = [replace(event, mechanisms=tuple(own[:1])) for event, own in zip(inputs.events, solutions, strict=True)]
    trend, plunge = run_stress(replace(inputs, events=solved), METHOD.settings(), silent).summary["sigma1"]
    assert (trend % 180, plunge) == pytest.approx((80, 0), abs=15)
