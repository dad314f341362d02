"""What a solver says to a user keeps its id and parameters, so that it can be translated."""

import numpy as np
import pytest

from locator.location import LocationError, locate_geiger
from locator.magnitudes import coda_end_s, fit_scale
from locator.mechanisms import faulting_style, invert_michael
from locator.messages import Message
from locator.traveltime import LayeredModel, layered_times
from tests.support.synthetic import CRUST, PLACES, network, picks_from, some

HOME = PLACES["south-west"]


def test_flags_and_the_reason_for_no_location_are_messages():
    times = layered_times(CRUST, network(HOME))
    picks = picks_from(times, (*HOME, 8.0))
    [flag] = locate_geiger(times, picks, min_depth_km=8, max_depth_km=8).flags
    assert flag.id == "depth fixed"
    with pytest.raises(LocationError) as raised:
        locate_geiger(times, some(picks, [0, 1, 10]))
    assert str(raised.value) == "needs 4 picks at 3 stations, and has 3 at 2"
    assert str(raised.value).parameters == {"needed": 4, "picks": 3, "stations": 2}


def test_the_fault_of_a_model_keeps_its_numbers():
    with pytest.raises(ValueError, match="but 2 km follows 5 km") as raised:
        LayeredModel((5.0, 2.0), (5.0, 6.0))
    assert str(raised.value).parameters == {"below": 2.0, "above": 5.0}


def test_warnings_reasons_and_styles_are_messages():
    random = np.random.default_rng(0)
    fit = fit_scale(random.uniform(1, 9, 8), random.uniform(20, 30, 8), random.uniform(2, 2.5, 8))
    assert "There are fewer than 30 readings." in fit.warnings
    stress = invert_michael([(0, 30, 90), (180, 35, 90), (20, 40, 110), (160, 40, 70)], resamples=2).stress
    texts = [*fit.warnings, coda_end_s(np.zeros(100), 2.0, 10, 20), faulting_style(50, 50, 40), stress.regime]
    assert [text for text in texts if not isinstance(text, Message)] == []
