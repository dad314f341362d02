"""The scorer, on cases whose answers are known."""

import csv

import numpy as np
import pytest
from pyproj import Geod
from scipy.io import netcdf_file

from tests.support.data import data
from tests.support.figures import published_spread
from tests.support.scoring import kagan_deg, score_locations, score_mechanisms, score_model, spread


def table(path, records):
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(records[0]))
        writer.writeheader()
        writer.writerows(records)
    return path


def events(path, offsets_km, place=(0.0, 0.0), **columns):
    """Events at these distances east, north and down from a place on WGS84."""
    records = []
    for number, (east, north, down) in enumerate(offsets_km):
        azimuth_deg = np.degrees(np.arctan2(east, north))
        longitude, latitude, _ = Geod(ellps="WGS84").fwd(*place[::-1], azimuth_deg, 1000 * np.hypot(east, north))
        records.append({"event_id": number, "latitude": latitude, "longitude": longitude, "depth_km": down} | columns)
    return table(path, records)


def test_a_spread_is_the_median_and_the_90th_percentile():
    assert spread(range(101)) == (50, 90)


@pytest.mark.parametrize("place", [(0, 0), (-38, -72), (44, 179.99)], ids=["equator", "south-west", "date line"])
def test_a_shift_is_measured_in_km_and_can_be_removed(tmp_path, place):
    true_km = np.array([(0, 0, 5), (0.5, 0, 5), (1.2, 0, 5)])
    found = events(tmp_path / "found.csv", true_km + np.array([3, -4, -12]), place)
    score = score_locations(found, events(tmp_path / "true.csv", true_km, place))
    assert score.errors_km == pytest.approx(np.tile([3, -4, -12], (3, 1)), rel=0.003)
    assert (*score.epicentre_km, *score.depth_km, *score.distance_km) == pytest.approx(
        (5, 5, 12, 12, 13, 13), rel=0.003
    )
    assert score.without_mean_shift().distance_km == pytest.approx((0, 0), abs=0.002)
    assert len(score.between_neighbours().errors_km) == 2


def test_neighbours_are_those_of_the_reference(tmp_path):
    true = events(tmp_path / "true.csv", [(0, 0, 5), (0, 0, 5.9), (0, 0, 9)])
    found = events(tmp_path / "found.csv", [(0, 0, 6), (0, 0, 8.9), (0, 0, 9)])
    assert score_locations(found, true).between_neighbours().distance_km == (2, 2)


def test_missing_and_failed_events_count_as_not_located(tmp_path):
    (found := tmp_path / "found.csv").write_text(
        "event_id,latitude,longitude,depth_km,status\n2,0,0,8,ok\n0,0,0,99,too few picks\n1,,,,ok\nother,0,0,1,ok\n"
    )
    (true := tmp_path / "true.reloc").write_text("".join(f"{number} 0 0 {5 + number} 9 9\n" for number in range(4)))
    score = score_locations(found, true)
    assert (score.located_share, score.distance_km) == (0.25, (1, 1))


def test_errors_drawn_from_their_covariance_fill_its_ellipsoids(tmp_path):
    covariance = np.array([(4, 1.5, -1), (1.5, 1, 0.2), (-1, 0.2, 9)]) / 100
    names = {"ee": (0, 0), "en": (0, 1), "ez": (0, 2), "nn": (1, 1), "nz": (1, 2), "zz": (2, 2)}
    columns = {f"cov_{name}_km2": covariance[index] for name, index in names.items()}
    errors_km = np.random.default_rng(0).multivariate_normal(np.zeros(3), covariance, 4000)
    true_km = np.array([(0, 0, 2 * (number // 2)) for number in range(4000)])  # in pairs, 2 km apart
    found = events(tmp_path / "found.csv", true_km + errors_km, **columns)
    score = score_locations(found, events(tmp_path / "true.csv", true_km))
    for scored in (score, score.between_neighbours()):
        assert (scored.share_inside(0.68), scored.share_inside(0.95)) == pytest.approx((0.68, 0.95), abs=0.02)


@pytest.mark.accuracy
def test_the_best_possible_locations_score_as_their_sets_state():
    manabi, pisayambo = (
        score_locations(data(f"{name}/truth/best-possible.csv"), data(f"{name}/truth/events.csv"))
        for name in ("truth-manabi", "truth-pisayambo")
    )
    published_spread("Manabí, best possible: error", manabi.distance_km, "0.43 / 1.07", "km")
    neighbours = pisayambo.between_neighbours()
    published_spread("Pisayambo, best possible: between neighbours", neighbours.distance_km, "0.51 / 1.43", "km")


def model(path, step, gain=1.0, offset_km_s=0.0, depth_gradient=0.1):
    """Vp is linear in every direction, so interpolation between nodes is exact."""
    axis = np.arange(-4, 4.1, step)
    depth, latitude, longitude = np.meshgrid(axis, axis, axis, indexing="ij")
    vp = 6 + offset_km_s + depth_gradient * depth + gain * 0.05 * (latitude + 2 * longitude)
    with netcdf_file(path, "w") as file:
        for name in ("depth", "latitude", "longitude"):
            file.createDimension(name, len(axis))
            file.createVariable(name, "d", (name,))[:] = axis
        for name, speeds in (("vp", vp), ("vs", np.full_like(vp, 3))):
            file.createVariable(name, "d", ("depth", "latitude", "longitude"))[:] = speeds
    return path


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, (1, 0, 1)),
        ({"offset_km_s": 0.25}, (1, 0.25, 1)),
        ({"depth_gradient": 0.4}, (1, 0.3 * np.sqrt(2 / 3), 1)),
        ({"gain": -1}, (-1, 0.1 * np.sqrt(5 * 2 / 3), -1)),
    ],
)
def test_a_model_is_scored_by_its_lateral_anomalies_within_the_box(tmp_path, changes, expected):
    found = model(tmp_path / "found.nc", 2, **changes)
    assert score_model(found, model(tmp_path / "true.nc", 1), [(-1, 1)] * 3) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("first", "second", "angle_deg"),
    [
        ((0, 90, 0), (25, 90, 0), 25),
        ((40, 30, 90), (40, 47, 90), 17),
        ((40, 60, 10), (40, 60, -23), 33),
        ((0, 45, 90), (180, 45, 90), 0),  # the auxiliary plane
        ((320, 35, 121), (103.74, 60.55, 70.17), 0),  # the same, from Córdova (2013)
        ((0, 90, 0), (180, 90, 0), 0),  # one vertical plane, seen from either end
        ((0, 45, 90), (0, 45, -90), 90),  # P and T exchanged
        ((45, 90, 0), (90, 45, 90), 90),
        ((45, 90, 0), (0, 45, 90), 120),  # P, T and the null axis all exchanged: the largest angle possible
    ],
)
def test_kagan_angles(first, second, angle_deg):
    assert (kagan_deg(first, second), kagan_deg(second, first)) == pytest.approx((angle_deg, angle_deg), abs=0.02)


def test_only_an_events_first_mechanism_is_scored(tmp_path):
    (found := tmp_path / "found.csv").write_text("event_id,strike,dip,rake\na,10,90,0\na,0,90,0\nb,,,\n")
    (true := tmp_path / "true.csv").write_text("event_id,strike,dip,rake\na,0,90,0\nb,0,90,0\n")
    assert score_mechanisms(found, true) == (0.5, (10, 10))
