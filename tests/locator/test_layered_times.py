from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from locator.traveltime import LayeredModel, P, S, Station, layered_times
from tests.support.figures import figure
from tests.support.synthetic import CRUST, GEOD, PLACES, displaced, network

RADIUS_KM = 6371.0088
everywhere = pytest.mark.parametrize("place", PLACES.values(), ids=PLACES)


def first_arrival(model, place, distance_km, depth_km, elevation_m=0.0, flat=True):
    station = Station("A", *displaced(place, 0.8 * distance_km, 0.6 * distance_km), elevation_m)
    return layered_times(model, [station], flat=flat).predict(*place, depth_km, [0], [P])


def matches(name, arrival, exact_s, most_s=1e-4):
    figure(f"Layered times, {name}: farthest from the closed form", abs(arrival.time_s[0] - exact_s), "s", most=most_s)


@everywhere
@pytest.mark.parametrize(("depth_km", "elevation_m"), [(10, 0), (-3, 4400), (0.5, -2000), (150, 3000)])
@pytest.mark.accuracy
def test_a_half_space_gives_the_straight_line(place, depth_km, elevation_m):
    model, height_km = LayeredModel((0.0,), (6.0,)), depth_km + elevation_m / 1000
    for distance_km in (0.0, 7.0, 300.0):
        flat = first_arrival(model, place, distance_km, depth_km, elevation_m)
        matches("a half-space", flat, np.hypot(distance_km, height_km) / 6)
        assert flat.takeoff_deg[0] == pytest.approx(np.degrees(np.arctan2(distance_km, -height_km)), abs=0.01)
        source, station = RADIUS_KM - depth_km, RADIUS_KM + elevation_m / 1000
        chord_km = abs(source - station * np.exp(1j * distance_km / RADIUS_KM))
        curved = first_arrival(model, place, distance_km, depth_km, elevation_m, flat=False)
        matches("a sphere", curved, chord_km / 6)


@everywhere
@pytest.mark.accuracy
def test_a_head_wave_overtakes_the_direct_one_and_leaves_at_the_critical_angle(place):
    model, critical = LayeredModel((0.0, 20.0), (6.0, 8.0)), np.arcsin(6 / 8)
    for distance_km in (30.0, 80.0, 100.0, 250.0):
        head_s = distance_km / 8 + (15 + 21) * np.cos(critical) / 6
        found = first_arrival(model, place, distance_km, 5.0, 1000.0)
        matches("a head wave", found, min(head_s, np.hypot(distance_km, 6) / 6))
    assert found.takeoff_deg[0] == pytest.approx(np.degrees(critical))
    assert found.azimuth_deg[0] == pytest.approx(np.degrees(np.arctan2(0.8, 0.6)), abs=0.001)


def test_a_low_velocity_layer_carries_no_head_wave_but_delays_the_one_beneath():
    model = LayeredModel((0.0, 5.0, 10.0, 20.0), (6.0, 4.0, 5.5, 8.0))
    assert first_arrival(model, (0, 0), 60.0, 0.0).time_s[0] == pytest.approx(10.0, abs=1e-4)
    delay_s = 2 * sum(thickness * np.sqrt(speed**-2 - 8.0**-2) for thickness, speed in ((5, 6), (5, 4), (10, 5.5)))
    assert first_arrival(model, (0, 0), 240.0, 0.0).time_s[0] == pytest.approx(30 + delay_s, abs=1e-4)


@pytest.mark.parametrize("distance_km", [5.0, 60.0, 200.0, 700.0])
@pytest.mark.parametrize("depth_km", [30.01, 45.0, 160.0])
def test_a_ray_through_spherical_shells_takes_fermats_least_time(distance_km, depth_km):
    radii, slowness = RADIUS_KM - np.array([depth_km, 30, 15, 3, -2]), 1 / np.array(CRUST.vp_km_s[::-1])

    def time_s(crossings_km):
        return np.abs(np.diff(radii * np.exp(1j * np.r_[0, crossings_km, distance_km] / RADIUS_KM))) @ slowness

    least = minimize(
        time_s, distance_km - np.array([3.0, 2.0, 1.0]), method="Powell", options={"xtol": 1e-8, "ftol": 1e-13}
    )
    assert first_arrival(CRUST, (10, 10), distance_km, depth_km, 2000.0, flat=False).time_s[0] == pytest.approx(
        least.fun, abs=2e-4
    )


@pytest.mark.accuracy
def test_a_gradient_matches_its_closed_form():
    model = LayeredModel((0.0, 80.0), (4.0, 8.8), gradient=True)
    for distance_km, depth_km in ((5, 3), (30, 2), (60, 12), (110, 25), (20, 50)):
        exact_s = np.arccosh(1 + 0.06**2 * (distance_km**2 + depth_km**2) / (2 * 4 * (4 + 0.06 * depth_km))) / 0.06
        matches("a gradient", first_arrival(model, (0, 0), distance_km, depth_km), exact_s, 0.002)


@everywhere
@pytest.mark.parametrize("flat", [True, False])
@pytest.mark.parametrize("depth_km", [-2.5, 1.7, 9.0, 22.0, 70.0])
@pytest.mark.accuracy
def test_derivatives_match_finite_differences(place, flat, depth_km):
    slow_zone = LayeredModel((0.0, 3.0, 12.0, 18.0, 30.0), (4.2, 6.1, 5.2, 6.6, 8.0))
    stations = network(place, 12, 160.0, (-3000, 4400))
    times, index, step_km = layered_times(slow_zone, stations, flat=flat), np.arange(12), 0.002

    def time_s(east, north, down):
        return times.predict(*displaced(place, east, north), depth_km + down, index, index % 2).time_s

    differences = [(time_s(*step) - time_s(*-step)) / (2 * step_km) for step in step_km * np.eye(3)]
    predicted = times.predict(*place, depth_km, index, index % 2)
    misses = np.abs(predicted.gradient_s_km - np.transpose(differences))
    figure("Layered derivatives: farthest from finite differences", misses.max(), "s/km", most=1e-4)
    geodesics_km = [GEOD.inv(place[1], place[0], station.longitude, station.latitude)[2] / 1000 for station in stations]
    np.testing.assert_allclose(predicted.distance_km, geodesics_km, atol=1e-3)


def test_time_is_continuous_across_a_layer_boundary():
    times = layered_times(CRUST, network((0, 0), 9, 120.0))
    above, on, below = (times.predict(0, 0, depth, np.arange(9), P).time_s for depth in (15 - 1e-6, 15, 15 + 1e-6))
    np.testing.assert_allclose([above, below], [on, on], atol=1e-4)


def test_a_station_has_its_own_model_and_delays():
    plain = Station("A", 0.0, 0.0)
    model = replace(CRUST, station_models={"B": LayeredModel((0.0,), (2.0,))})
    times = layered_times(
        model, [plain, replace(plain, code="B"), replace(plain, p_delay_s=0.3, s_delay_s=-0.1)], vp_vs=2
    )
    assert times.predict(0, 0, 2, [0, 1, 2], P).time_s == pytest.approx([2 / 4.2, 1.0, 2 / 4.2 + 0.3])
    assert times.predict(0, 0, 2, [0, 1, 2], S).time_s == pytest.approx([2 / 2.4, 2.0, 2 / 2.4 - 0.1])


@pytest.mark.parametrize(("index", "wave"), [(1, P), (-1, P), (0, 2)])
def test_an_index_out_of_range_is_refused(index, wave):
    with pytest.raises(ValueError, match="station index"):
        layered_times(CRUST, [Station("A", 0, 0)]).predict(0, 0, 1, [index], [wave])
