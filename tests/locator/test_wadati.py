import numpy as np
import pytest

from locator.statistics import fit_vp_vs, fit_wadati, poisson_ratio


def test_the_line_gives_vp_vs_and_the_origin_time_despite_a_bad_pick():
    travel_s = np.array([1.0, 2.0, 3.5, 4.0, 6.0, 7.0])
    fit = fit_wadati(100 + travel_s, 100 + 1.75 * travel_s + [0, 0, 0, 0, 0, 2])
    assert (fit.vp_vs, fit.origin_time_s) == pytest.approx((1.75, 100))
    assert fit.residual_s == pytest.approx([0, 0, 0, 0, 0, 2])


def test_one_station_gives_no_line():
    assert fit_wadati([1.0], [2.0]) is None


def pairs(count, random):
    event, station = np.indices((count, 8)).reshape(2, -1)
    travel_s, origin_s = random.uniform(1, 6, len(event)), 1.7e9 + 600.0 * event
    p, s = (
        origin_s + travel_s + random.normal(0, 0.1, len(event)),
        origin_s + 1.8 * travel_s + random.normal(0, 0.15, len(event)),
    )
    return [event, station, p, s, np.full(len(event), 0.1), np.full(len(event), 0.15)]


def test_many_events_give_an_unbiased_ratio_and_name_their_outliers():
    given = pairs(2000, np.random.default_rng(0))
    late = np.arange(16000) % 19 == 0
    given[3] = given[3] + 3.0 * late
    fit = fit_vp_vs(*given)
    assert fit.vp_vs == pytest.approx(1.8, abs=0.004)  # least squares of S on P gives 1.791
    assert fit.outlier[late].all()
    assert fit.outlier[~late].mean() < 0.002
    assert np.median(fit.origin_time_s - 1.7e9 - 600 * given[0]) == pytest.approx(0, abs=0.03)


def test_the_stated_error_is_the_scatter_of_the_ratio():
    fits = [fit_vp_vs(*pairs(10, np.random.default_rng(seed))) for seed in range(150)]
    assert np.mean([fit.error for fit in fits]) == pytest.approx(np.std([fit.vp_vs for fit in fits]), rel=0.3)


def test_a_poisson_solid_has_a_ratio_of_a_quarter():
    assert poisson_ratio(3**0.5) == pytest.approx(0.25)
