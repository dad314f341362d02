import subprocess
import sys
from importlib import import_module

import numpy as np
import pytest

from locator.traveltime import LayeredModel, Station, layered_times, mean_layer_velocities
from tests.locator.documented import OLD_MODULES, OLD_NAMES


@pytest.mark.parametrize(("old", "new"), OLD_MODULES.items())
def test_an_old_subpackage_holds_the_same_objects_as_the_new(old, new):
    old, new = import_module(old), import_module(new)
    assert old.__all__ == new.__all__
    assert [name for name in new.__all__ if getattr(old, name) is not getattr(new, name)] == []


@pytest.mark.parametrize(("module", "old", "new"), [(*key, new) for key, new in OLD_NAMES.items()])
def test_an_old_name_is_public_and_is_the_same_object_as_the_new(module, old, new):
    module = import_module(module)
    assert {old, new} <= set(module.__all__)
    assert getattr(module, old) is getattr(module, new)


def test_working_with_a_model_does_not_import_numba():
    program = """
import sys
import locator.arrays, locator.messages, locator.parallel
from locator.traveltime import DEFAULT_VP_VS, GridModel, LayeredModel, absorb_station_delay, mean_layer_velocities
mean_layer_velocities(LayeredModel((0.0,), (6.0,)))
print("numba" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "False\n"


def test_a_mean_layer_keeps_the_vertical_travel_time():
    model = LayeredModel((0.0, 1.0, 2.0), (3.0, 6.0, 8.0))
    tops_km, vp_km_s, vs_km_s = mean_layer_velocities(model, [0.0, 2.0], vp_vs=2.0)
    assert np.array([tops_km, vp_km_s, vs_km_s]) == pytest.approx(np.array([[0, 2], [4, 8], [2, 4]]))


def test_the_aperture_of_two_stations_is_the_distance_between_them():
    stations = [Station("A", 0.0, 0.0), Station("B", 0.0, 0.1)]
    assert layered_times(LayeredModel((0.0,), (6.0,)), stations).aperture_km == pytest.approx(11.132, abs=0.001)
