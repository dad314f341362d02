import numpy as np
import pytest

from locator.statistics import fit_wadati


def test_the_line_gives_vp_vs_and_the_origin_time_despite_a_bad_pick():
    travel_s = np.array([1.0, 2.0, 3.5, 4.0, 6.0, 7.0])
    fit = fit_wadati(100 + travel_s, 100 + 1.75 * travel_s + [0, 0, 0, 0, 0, 2])
    assert (fit.vp_vs, fit.origin_time_s) == pytest.approx((1.75, 100))
    assert fit.residual_s == pytest.approx([0, 0, 0, 0, 0, 2])


def test_one_station_gives_no_line():
    assert fit_wadati([1.0], [2.0]) is None
