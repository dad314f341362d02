import json
from dataclasses import replace

import numpy as np
import pytest

from catalog.records import ArrivalRecord, ChannelRecord, ModelRecord, OriginRecord, ReversalRecord
from locator.mechanisms import kagan_angle_deg
from locator.mechanisms._double_couples import angle_deg, direction
from locator.traveltime import LayeredModel
from observatory.cli import main
from observatory.methods.base import NO_MODEL, Inputs, silent
from observatory.methods.mechanism.rays import RayContext
from observatory.methods.mechanism.run import run as run_mechanism
from observatory.methods.mechanism.settings import MechanismSettings
from tests.support.commands import write_tables
from tests.support.data import data, rows
from tests.support.figures import figure, published, published_spread
from tests.support.mechanisms import PLANES, polarised
from tests.support.scoring import score_mechanisms
from tests.support.synthetic import ORIGIN_S, PLACES, gradient_grid

SHAPE_RATIOS = {
    "west_bohemia": {"michael": "0.65", "iterative": "0.78"},
    "socal_anza": {"michael": "0.51", "iterative": "0.75"},
}


def command(name, out, *arguments):
    assert main([name, *map(str, arguments), "--out", str(out)]) == 0
    return json.loads((out / "summary.json").read_text())


def plane(row):
    return [float(row[name]) for name in ("strike", "dip", "rake")]


def apart_deg(one, other):
    first, second = (direction(float(trend), 90 - float(plunge)) for trend, plunge in (one, other))
    return angle_deg(abs(first @ second))


def motions_of(contents, context=None, model=None, **settings):
    inputs = Inputs(contents.events, contents.stations, model or contents.models[0], project_data=context)
    results = run_mechanism(inputs, MechanismSettings(trials=1, **settings), silent)
    return [{motion.station: motion for motion in own.used} for own in results.products.motions], results


def located(contents, sources):
    for index, (latitude, longitude, depth_km) in enumerate(sources):
        origin = OriginRecord(time_s=ORIGIN_S, latitude=latitude, longitude=longitude, depth_km=depth_km)
        contents.events[index] = replace(contents.events[index], origins=(origin,))
    return contents


@pytest.mark.parametrize("names", ["polarities.csv events.csv", "original/north1.phase original/scsn.reverse"])
@pytest.mark.accuracy
def test_northridge_agrees_with_hash(tmp_path, names):
    folder = data("northridge-hash")
    summary = command("mechanism", tmp_path, *(folder / name for name in names.split()))
    score = score_mechanisms(tmp_path / "mechanisms.csv", folder / "reference/hash_solutions.csv")
    assert score.solved_share == 1
    published_spread("Northridge: Kagan angle to HASH", score.kagan_deg, "4.1 / 9.6", "°", ("SKHASH 3.9", "SKHASH 8.4"))
    assert (summary["polarities"], summary["polarities_reversed"]) == (1039, 79)


@pytest.mark.parametrize(("method", "words"), [("michael", "Michael"), ("iterative", "friction 0.6")])
@pytest.mark.parametrize(
    ("name", "file"), [("west_bohemia", "West_Bohemia_mechanisms.dat"), ("socal_anza", "socal_anza_mechanisms.csv")]
)
@pytest.mark.accuracy
def test_stress_agrees_with_the_reference_for_the_same_method(tmp_path, name, file, method, words):
    folder = data("stress-inversion")
    summary = command("stress", tmp_path, folder / file, "--method", method)
    want = next(
        row for row in rows(folder / "reference/stress.csv") if row["dataset"] == name and words in row["method"]
    )
    title = f"Stress, {name}, {method}"
    for number in "123":
        angle = apart_deg(summary[f"sigma{number}"], (want[f"s{number}_trend"], want[f"s{number}_plunge"]))
        figure(f"{title}: axis farthest from the reference", angle, "°", most=1)
    published(f"{title}: shape ratio", summary["shape_ratio"], SHAPE_RATIOS[name][method], peer=f"ILSI {want['R']}")
    assert summary["warnings"] == []
    if name == "socal_anza":
        interval = (0.44, 0.58) if method == "michael" else (0.67, 0.80)
        assert summary["shape_ratio_interval"] == pytest.approx(interval, abs=0.03)


@pytest.mark.accuracy
def test_right_dihedra_finds_chachimbiros_compression(tmp_path):
    summary = command("stress", tmp_path, data("andes-tables/chachimbiro-mechanisms.csv"), "--method", "dihedra")
    published("Chachimbiro, right dihedra: sigma 1 from 260/2", apart_deg(summary["sigma1"], (260, 2)), "5.4", "°")
    assert "fewer than 20 mechanisms" in summary["warnings"]
    assert len(rows(tmp_path / "leave_one_out.csv")) == 10


def test_picks_are_located_and_solved_and_their_table_gives_stress(tmp_path, capsys):
    contents = polarised([*PLANES, PLANES[0]])[0]
    contents.events[5] = replace(contents.events[5], picks=contents.events[5].picks[32:])
    picks, stations, model = write_tables(tmp_path, contents)
    command("mechanism", tmp_path, picks, "--stations", stations, "--model", model)
    *solved, unsolved = rows(tmp_path / "mechanisms.csv")
    assert kagan_angle_deg(list(map(plane, solved)), PLANES).max() < 20
    assert (unsolved["strike"], unsolved["status"]) == ("", "fewer than 8 polarities")
    assert command("stress", tmp_path, tmp_path / "mechanisms.csv", "--resamples", 20)["used"] == 5
    for name, cause in (("mechanism", "stations and a velocity model"), ("stress", "no focal mechanisms")):
        assert main([name, str(picks), "--out", str(tmp_path)]) == 2
        assert cause in capsys.readouterr().err


def test_a_composite_joins_events_that_are_too_poor_alone(tmp_path):
    contents = located(*polarised([PLANES[3]] * 14, count=7))
    assert set(motions_of(contents)[1].outcomes) == {"fewer than 8 polarities"}
    picks, stations, model = write_tables(tmp_path, contents)
    command("mechanism", tmp_path, picks, "--stations", stations, "--model", model, "--kind", "composite")
    [row] = rows(tmp_path / "mechanisms.csv")
    assert (row["event_id"], row["polarity_count"]) == ("composite", "98")
    assert kagan_angle_deg(plane(row), PLANES[3]) < 20


def test_reversals_and_downward_verticals_are_undone_once():
    true = motions_of(located(*polarised(PLANES[:2])))[0]
    contents = located(*polarised(PLANES[:2], turned=("S00", "S01")))
    down = (ChannelRecord(location="", code="HHZ", dip_deg=90),)
    contents.stations[1:4] = [replace(station, channels=down) for station in contents.stations[1:4]]
    for index, event in enumerate(contents.events):
        picks = tuple(replace(pick, author="Nido") if pick.station == "S02" else pick for pick in event.picks)
        contents.events[index] = replace(event, picks=picks)
    context = RayContext([ReversalRecord("S00", None, ORIGIN_S + 300)], upright=frozenset({"3"}))

    def wrong(**settings):
        found = motions_of(contents, context, **settings)[0]
        return [[code for code in own if own[code].polarity != true[at][code].polarity] for at, own in enumerate(found)]

    assert wrong() == [[], ["S00"]]
    assert sorted(wrong(imported_polarities="ground")[0]) == ["S01"]


def test_angles_come_from_each_origins_own_model_and_carry_its_error():
    contents, sources = polarised(PLANES[:3], PLACES["south-west"], count=8)
    located(contents, [sources[0], sources[1], (5.0, 5.0, 5.0)])
    vague = replace(contents.events[1].origins[0], depth_error_km=4.0)
    contents.events[1] = replace(contents.events[1], origins=(vague,))
    grid = ModelRecord(name="3D", velocities=gradient_grid(PLACES["south-west"]))
    uniform = ModelRecord(name="uniform", velocities=LayeredModel((0.0,), (6.0,)))
    (bent, straight, _), results = motions_of(
        contents, RayContext(models={"e0": grid, "e2": grid}), uniform, grid_spacing_km=2
    )
    assert results.outcomes == [None, None, "its origin lies outside the 3D model"]
    for station in contents.stations:
        # In Vp = 4.5 + 0.07 z a ray is a circle, whose centre lies where Vp would be 0.
        x, z, top = bent[station.code].distance_km, sources[0][2] + 4.5 / 0.07, 4.5 / 0.07 - station.elevation_m / 1000
        assert bent[station.code].takeoff_deg == pytest.approx(
            np.degrees(np.arctan2(2 * x * z, x**2 + top**2 - z**2)), abs=2
        )
        ray, rise_km = straight[station.code], sources[1][2] + station.elevation_m / 1000
        assert ray.takeoff_deg == pytest.approx(np.degrees(np.arctan2(ray.distance_km, -rise_km)), abs=0.3)
        assert ray.takeoff_error_deg > bent[station.code].takeoff_error_deg == 10


def test_angles_that_came_with_an_origin_serve_without_a_model():
    contents = located(*polarised(PLANES[:1], count=9))
    [event] = contents.events
    arrivals = tuple(ArrivalRecord(str(index), azimuth_deg=40.0 * index, takeoff_deg=111.0) for index in range(8))
    contents.events[0] = replace(event, origins=(replace(event.origins[0], arrivals=arrivals),))
    [found], results = motions_of(contents, model=NO_MODEL)
    assert {motion.takeoff_deg for motion in found.values()} == {111}
    assert results.summary["polarities_left_out"] == {"no take-off angle": 1}
