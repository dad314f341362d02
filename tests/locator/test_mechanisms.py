import numpy as np
import pytest
from obspy.imaging.beachball import aux_plane

from locator.mechanisms import (
    Polarities,
    Stress,
    auxiliary_plane,
    faulting_style,
    find_mechanisms,
    invert_iteratively,
    kagan_angle_deg,
    likely_faults,
    p_radiation,
    polarity_fit,
    pressure_share,
    principal_axes,
    right_dihedra,
)
from locator.mechanisms._double_couples import direction, planes_of
from locator.mechanisms._search import _Grid
from tests.support.data import data, rows
from tests.support.figures import figure


def random_planes(random, count):
    dips = np.degrees(np.arccos(random.uniform(0, 1, count)))
    return np.transpose([random.uniform(0, 360, count), dips, random.uniform(-180, 180, count)])


def rays_of(plane, random, count, wrong=0):
    azimuth, takeoff = random.uniform(0, 360, count), np.degrees(np.arccos(random.uniform(-1, 1, count)))
    sign = np.sign(p_radiation(plane, azimuth, takeoff)) * np.where(np.arange(count) < wrong, -1, 1)
    return Polarities(sign, azimuth, takeoff, np.ones(count, bool), np.full(count, 1.0), np.full(count, 3.0))


@pytest.mark.parametrize("name", ["chacana", "chachimbiro"])
@pytest.mark.accuracy
def test_auxiliary_planes_and_axes_match_cordova(name):
    columns = "strike2", "dip2", "rake2", "p_azimuth", "p_plunge", "t_azimuth", "t_plunge"
    table = rows(data(f"andes-tables/{name}-mechanisms.csv"))
    assert len(table) == 10
    for row in table:
        plane = [float(row[name]) for name in ("strike", "dip", "rake")]
        if (name, row["event_id"]) == ("chachimbiro", "10"):  # the study misprints this P axis: it is in a T quadrant
            assert p_radiation(plane, float(row["p_azimuth"]), 90 - float(row["p_plunge"])) > 0.7
            row["p_azimuth"] = row["p_plunge"] = ""
        p, t, _ = principal_axes(*plane)
        for column, value in zip(columns, (*auxiliary_plane(*plane), *p, *t), strict=True):
            if row[column]:
                miss_deg = abs((value - float(row[column]) + 180) % 360 - 180)
                figure(f"{name.title()}: auxiliary planes and axes, farthest from Córdova", miss_deg, "°", most=0.2)


def test_the_auxiliary_plane_is_the_same_double_couple_even_when_flat_or_upright():
    for plane in random_planes(np.random.default_rng(0), 20):
        assert auxiliary_plane(*plane) == pytest.approx(aux_plane(*plane))
    for plane in [(0, 90, 0), (30, 90, 90), (30, 0, 40), (360, 45, -180), (10, 90, -90)]:
        assert kagan_angle_deg(plane, auxiliary_plane(*plane)) < 1e-4


def test_kagan_angles_and_styles_of_plain_cases():
    others = [(25, 90, 0), (0, 90, 180), (180, 90, 0), (0, 45, 90)]
    assert kagan_angle_deg((0, 90, 0), others) == pytest.approx([25, 90, 0, 98.42], abs=0.01)
    styles = [faulting_style(0, dip, rake) for dip, rake in [(60, -90), (30, 90), (85, 175), (50, 40), (45, -130)]]
    assert styles == ["normal", "reverse", "strike-slip", "oblique reverse", "oblique normal"]


def test_the_search_counts_misfits_as_the_radiation_pattern_does():
    grid, given = _Grid(13.0), rays_of((10, 60, 30), np.random.default_rng(0), 40, wrong=9)
    counted = grid.misses(direction(given.azimuth_deg, given.takeoff_deg), given.sign, np.uint8)
    planes = grid.planes_deg(np.ones(counted.shape, bool))
    assert counted.ravel()[::11].tolist() == [round(40 * polarity_fit(plane, given).misfit) for plane in planes[::11]]


def test_any_mechanism_is_recovered_despite_wrong_polarities():
    random = np.random.default_rng(1)
    for plane in random_planes(random, 5):
        best = find_mechanisms(rays_of(plane, random, 100, wrong=5)).solutions[0]
        assert kagan_angle_deg(best.plane, plane) < 12
        assert best.quality == "A"


def test_rays_that_leave_in_one_direction_get_the_grade_for_a_gap_and_a_wide_uncertainty():
    ones = np.ones(12)
    best = find_mechanisms(Polarities(ones, np.arange(12.0), 60 * ones, ones > 0, ones, ones)).solutions[0]
    assert (best.quality, best.uncertainty_deg > 35, best.probability < 0.5) == ("E", True, True)


def test_the_iteration_finds_a_known_stress_and_its_faults():
    random = np.random.default_rng(2)
    true = Stress(np.linalg.qr(random.normal(size=(3, 3)))[0], 0.7)
    optimal = np.array([0.49 * true.vectors[0] + side * 0.87 * true.vectors[2] for side in (1, -1)] * 60)
    normal = optimal + random.normal(0, 0.2, optimal.shape)
    normal /= np.linalg.norm(normal, axis=1, keepdims=True)
    shear = np.cross(normal, np.cross(normal @ true.tensor, normal))
    slip, swapped = shear / np.linalg.norm(shear, axis=1, keepdims=True), random.random(120) < 0.5
    planes = np.where(swapped[:, None], planes_of(slip, normal), planes_of(normal, slip))
    found = invert_iteratively(planes, resamples=40)
    assert found.stress.angles_deg(true).max() < 4
    assert found.stress.shape_ratio == pytest.approx(0.7, abs=0.06)
    assert np.mean(likely_faults(planes, found.stress).auxiliary == swapped) > 0.9
    assert 0 < found.confidence_deg()[0] < 10


def test_the_dihedra_axes_are_those_of_the_stereonet_and_each_mechanism_is_left_out_in_turn():
    planes = random_planes(np.random.default_rng(3), 6)
    trend, plunge = np.meshgrid(np.arange(0.5, 360), np.degrees(np.arcsin(np.arange(0.005, 1, 0.01))))
    rays, found = direction(trend, 90 - plunge).reshape(-1, 3), right_dihedra(planes, resamples=20)
    assert found.stress.angles_deg(Stress.of(-rays.T * pressure_share(planes, trend, plunge).ravel() @ rays)).max() < 1
    assert found.without_each[2].angles_deg(right_dihedra(np.delete(planes, 2, 0), resamples=20).stress).max() < 1e-4
