from dataclasses import replace

import numpy as np
import pytest
from pyproj import Transformer

from locator.traveltime import (
    GridModel,
    P,
    S,
    Station,
    absorb_station_delay,
    estimate_grids,
    grid_from_layers,
    grid_times,
    layered_times,
    plan_volume,
)
from tests.support.figures import figure, published
from tests.support.synthetic import CRUST, PLACES, displaced, gradient_grid, network

EARTH_FIXED = Transformer.from_crs("EPSG:4979", "EPSG:4978")
everywhere = pytest.mark.parametrize("place", PLACES.values(), ids=PLACES)


def point_km(latitude, longitude, depth_km):
    return np.stack(EARTH_FIXED.transform(latitude, longitude, -1000 * np.asarray(depth_km)), axis=-1) / 1000


def sources(place, count=200, reach_km=40, deepest_km=20):
    random = np.random.default_rng(0)
    return [
        (*displaced(place, *random.uniform(-reach_km, reach_km, 2)), random.uniform(-2, deepest_km))
        for _ in range(count)
    ]


@everywhere
@pytest.mark.accuracy
def test_a_gradient_at_1_km_spacing_is_within_5_ms_of_the_closed_form(place):
    """The closed form holds for a velocity that is linear in Earth-fixed space, so the model is made so."""
    station, shape = Station("A", *displaced(place, 7.3, -4.1), 1234.0), gradient_grid(place, step_km=1.5)
    centre = point_km(*place, 0.0)
    down = point_km(*place, 1.0) - centre

    def speed(points):
        return 4.5 + 0.07 * (points - centre) @ down

    depth, latitude, longitude = np.meshgrid(*shape.axes, indexing="ij")
    model = GridModel(*shape.axes, speed(point_km(latitude, longitude, depth)))
    times, here = (
        grid_times(model, [station], plan_volume(model, [station], 1.0)),
        point_km(station.latitude, station.longitude, -1.234),
    )
    for source in sources(place):
        there = point_km(*source)
        exact_s = np.arccosh(1 + 0.07**2 * np.sum((there - here) ** 2) / (2 * speed(here) * speed(there))) / 0.07
        miss_s = abs(times.predict(*source, [0], P).time_s[0] - exact_s)
        figure("Grid times in a gradient at 1 km: farthest from the closed form", miss_s, "s", most=0.005)


@pytest.mark.parametrize("station", [Station("sea floor", 0.1, 0.05, -2500.0), Station("outside", 0.9, -0.7, 4400.0)])
def test_a_uniform_model_gives_the_chord_from_a_stations_true_place(station):
    shape = gradient_grid((0, 0))
    times = grid_times(GridModel(*shape.axes, np.full(shape.vp_km_s.shape, 6.0)), [station], vp_vs=1.8)
    for source in sources((0, 0), 30):
        chord_km = np.linalg.norm(
            point_km(*source) - point_km(station.latitude, station.longitude, -station.elevation_m / 1000)
        )
        assert times.predict(*source, [0, 0], [P, S]).time_s == pytest.approx(
            [chord_km / 6, 1.8 * chord_km / 6], abs=1e-3
        )


@pytest.mark.accuracy
def test_layers_on_a_grid_agree_with_rays_through_them():
    stations = network((0, 0), 3)
    model = grid_from_layers(CRUST, *gradient_grid((0, 0)).axes)
    grids, rays = grid_times(model, stations), layered_times(CRUST, stations)
    both = [
        [times.predict(*source, [0, 1, 2], [P, S, P]).time_s for times in (grids, rays)]
        for source in sources((0, 0), reach_km=25)
    ]
    misses_s = np.abs(np.diff(both, axis=1))
    published("Layers on a default grid: median difference from rays", 1000 * np.median(misses_s), "5.4", "ms")
    published("Layers on a default grid: largest difference from rays", 1000 * misses_s.max(), "28", "ms")


@everywhere
@pytest.mark.accuracy
def test_derivatives_match_finite_differences(place):
    times, step_km = grid_times(gradient_grid(place), network(place, 2)), 1e-4
    for latitude, longitude, depth_km in sources(place, 10):
        ends = [
            [
                times.predict(*displaced((latitude, longitude), *step[:2]), depth_km + step[2], [0, 1], [P, S]).time_s
                for step in (offset, -offset)
            ]
            for offset in step_km * np.eye(3)
        ]
        differences = -np.diff(ends, axis=1)[:, 0].T / (2 * step_km)
        misses = np.abs(times.predict(latitude, longitude, depth_km, [0, 1], [P, S]).gradient_s_km - differences)
        figure("Grid derivatives: farthest from finite differences", misses.max(), "s/km", most=1e-4)


def test_blocks_are_constant_and_nodes_are_linear():
    nodes = GridModel([0, 10], [0, 1], [179.5, 180.5], np.reshape([4.0] * 4 + [6.0] * 4, (2, 2, 2)))
    depths_km = [-5, 4, 6, 99]
    assert nodes.sample(P, depths_km, 0.3, -179.9).ravel() == pytest.approx([4, 4.8, 5.2, 6])
    blocks = replace(nodes, blocks=True)
    assert blocks.sample(P, depths_km, 0.3, -179.9).ravel() == pytest.approx([4, 4, 6, 6])
    assert grid_times(blocks, [Station("A", 0.5, 180.0)]).predict(0.5, 180.0, 8.0, [0], P).time_s[0] == pytest.approx(
        5 / 4 + 3 / 6, abs=0.003
    )


def test_grids_are_estimated_beforehand_and_kept_by_content():
    model, stations, kept = gradient_grid((0, 0)), network((0, 0), 2), {}
    volume = plan_volume(model, stations, 3.0)

    def build(model, stations):
        grid_times(
            model, stations, volume, store=lambda key, make: kept[key] if key in kept else kept.setdefault(key, make())
        )
        return len(kept)

    assert build(model, stations) == 2  # Vp/Vs is constant, so S needs none
    assert estimate_grids(model, stations, volume).stored_bytes == sum(grid.nbytes for grid in kept.values())
    assert build(replace(model), [replace(station, code="renamed", p_delay_s=1) for station in stations]) == 2
    assert build(replace(model, vs_km_s=np.full(model.vp_km_s.shape, 2.0)), stations) == 4
    assert build(model, [replace(stations[0], elevation_m=1)]) == 5


@pytest.mark.parametrize("delay_s", [0.4, -0.08])
@pytest.mark.parametrize("blocks", [False, True])
def test_absorbing_a_delay_into_the_model_delays_its_station_and_no_other(delay_s, blocks):
    model, stations = replace(gradient_grid((0, 0)), blocks=blocks), [Station("A", 0, 0, 800), Station("B", 0.2, 0.2)]
    changed = absorb_station_delay(model, stations[0], delay_s).model
    before, after = (grid_times(version, stations).predict(0, 0, 15, [0, 1], P).time_s for version in (model, changed))
    assert after - before == pytest.approx([delay_s, 0], abs=0.02)
    with pytest.raises(ValueError, match="no plausible velocity"):
        absorb_station_delay(model, stations[0], -3)
