from dataclasses import replace

import numpy as np
import pytest

from locator.inversion import minimum_model
from locator.inversion._layers import first_fit, linearise
from locator.inversion._minimum import pose_layers
from locator.inversion._table import tabulate
from locator.relocation._data import as_table
from locator.traveltime import LayeredModel, layered_times
from tests.support.synthetic import CRUST, PLACES, miss_km, network, picks_from, scattered, table_of

WRONG = LayeredModel(CRUST.depth_km, (4.6, 5.5, 6.7, 7.7), (2.5, 3.2, 3.9, 4.4))
ONE = {"starts": 1, "dampings": [10]}


def experiment(place=PLACES["south-west"], true=CRUST, waves=(0, 1), noisy=True):
    random, stations = np.random.default_rng(3), network(place, 14, 35.0)
    delays_s = random.normal(0, 0.15, (14, 2))
    delays_s -= delays_s[:, 0].mean()
    times = layered_times(
        true, [replace(station, p_delay_s=p, s_delay_s=s) for station, (p, s) in zip(stations, delays_s, strict=True)]
    )
    sources = scattered(place, 150, random, depths_km=(0.5, 24))
    picks = [picks_from(times, source, random if noisy else None, waves) for source in sources]
    return stations, *table_of(sources, picks, random), sources, delays_s


@pytest.fixture(scope="module")
def survey():
    return experiment()[:3]


@pytest.mark.parametrize("place", ["north-west", "south-east", "date line"])
def test_layers_terms_and_hypocentres_are_recovered_despite_outliers(place):
    stations, start, picks, sources, delays_s = experiment(PLACES[place])
    late = np.arange(len(picks.time_s)) % 23 == 0
    found = minimum_model(WRONG, stations, start, replace(picks, time_s=picks.time_s + 1.5 * late), **ONE)
    assert np.abs(np.subtract(found.model.vp_km_s, CRUST.vp_km_s))[1:3].max() < 0.05
    assert np.abs(np.subtract(found.model.vs_km_s, CRUST.vs_km_s))[1:3].max() < 0.05
    assert np.std(found.delays_s - delays_s) < 0.03
    assert np.median(list(map(miss_km, found.locations, sources))) < 0.35
    assert np.array_equal(np.concatenate([location.weight for location in found.locations]) == 0, late)


def test_a_layer_without_rays_keeps_its_start_and_is_unresolved(survey):
    stations, start, picks = survey
    deeper = replace(WRONG, depth_km=(0.0, 3.0, 15.0, 60.0))
    found = minimum_model(deeper, stations, start, picks, starts=3, dampings=[3, 30])
    assert found.resolved[0].tolist() == [True, True, True, False]
    assert (found.ray_counts[0, 3], found.model.vp_km_s[3]) == (0, pytest.approx(7.7))
    assert [(member.start_index, member.damping) for member in found.family][:3] == [(0, 3), (0, 30), (1, 3)]
    assert found.spread_km_s[0, 3] > 10 * found.spread_km_s[0, 1]


def test_a_correct_model_does_not_move():
    stations, start, picks, _, delays_s = experiment(noisy=False)
    found = minimum_model(CRUST, stations, start, picks, **ONE)
    assert found.model.vp_km_s == pytest.approx(CRUST.vp_km_s, abs=0.01)
    assert found.delays_s == pytest.approx(delays_s, abs=0.005)


def test_a_reference_station_shifts_the_terms_and_the_origin_times_alike(survey):
    stations, start, picks = survey
    mean, held = (
        minimum_model(WRONG, stations, start, picks, reference_index=reference, **ONE) for reference in (None, 4)
    )
    assert (mean.delays_s[:, 0].mean(), held.delays_s[4, 0], held.delay_errors_s[4, 0]) == pytest.approx(
        (0, 0, 0), abs=1e-6
    )
    assert held.delays_s == pytest.approx(mean.delays_s - mean.delays_s[4, 0])
    assert held.locations[0].time_s - mean.locations[0].time_s == pytest.approx(mean.delays_s[4, 0], abs=0.005)


def test_a_low_velocity_layer_is_found_only_where_it_is_allowed():
    true = LayeredModel((0.0, 6.0, 12.0), (6.0, 5.3, 6.5), (3.45, 3.05, 3.75))
    stations, start, picks, *_ = experiment(true=true)
    plain = LayeredModel((0.0,), (5.9,))
    allowed, forbidden = (
        minimum_model(plain, stations, start, picks, tops_km=true.depth_km, low_velocity_layers=allowed, **ONE)
        for allowed in (True, None)
    )
    assert allowed.model.vp_km_s == pytest.approx(true.vp_km_s, abs=0.1)
    assert np.diff(forbidden.model.vp_km_s).min() >= 0
    assert forbidden.rms_s[-1] > allowed.rms_s[-1]


def test_with_p_alone_vs_follows_vp_and_is_unresolved():
    stations, start, picks, *_ = experiment(waves=(0,))
    found = minimum_model(WRONG, stations, start, picks, **ONE)
    assert found.model.vp_km_s[1] == pytest.approx(5.8, abs=0.08)
    assert found.model.vp_km_s[1] / found.model.vs_km_s[1] == pytest.approx(5.5 / 3.2, abs=1e-3)
    assert not found.resolved[1].any()


@pytest.mark.parametrize("flat", [True, False])
def test_the_times_in_the_layers_are_the_derivatives_of_the_travel_time(survey, flat):
    stations, start, picks = survey
    stations = [
        replace(station, longitude=station.longitude + 1.5 * (index % 2)) for index, station in enumerate(stations)
    ]
    setup, unknowns = pose_layers(CRUST, stations, table := tabulate(start, picks, 14), flat=flat)
    fit = first_fit(setup, unknowns, as_table(start))
    seconds = linearise(setup, fit).seconds
    for layer in range(4):
        slower = np.array(CRUST.vp_km_s) / np.exp(1e-4 * (np.arange(4) == layer))
        rows = np.flatnonzero((table.wave == 0) & (table.event < 30))
        before, after = (
            np.concatenate(
                [
                    layered_times(model, stations, flat=flat).predict(*hypocentre[:3], range(14), 0).time_s
                    for hypocentre in fit.hypocentres[:30]
                ]
            )
            for model in (CRUST, replace(CRUST, vp_km_s=tuple(slower)))
        )
        assert np.percentile(np.abs((after - before) / 1e-4 - seconds[rows, layer]), 98) < 0.05
        assert seconds[rows, layer].max() > 0.5
