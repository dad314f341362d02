import gzip
import shutil

import numpy as np
import pytest
from scipy.spatial import KDTree

from catalog.formats import read_all
from observatory.cli import main
from tests.support.commands import position, run_command
from tests.support.data import data, rows, scorer, within
from tests.support.projects import import_files, run_job
from tests.support.synthetic import error_km


@pytest.fixture(scope="module")
def pisayambo(tmp_path_factory):
    folder, out = data("truth-pisayambo"), tmp_path_factory.mktemp("pisayambo")
    events, summary = run_command(
        "relocate",
        out,
        folder / "events.csv",
        folder / "picks.csv",
        stations=folder / "stations.csv",
        model=folder / "model.csv",
    )
    return out, events, summary, folder / "truth/events.csv"


def test_pisayambo_keeps_its_events_and_beats_a_tuned_hypodd(pisayambo):
    out, _, summary, truth = pisayambo
    score = scorer().events(out / "events.csv", truth)
    assert score["located_share"] >= 0.97
    assert within(score["neighbour_km"], (0.62, 1.9)), score
    assert score["distance_km"][0] <= 0.96
    assert abs(summary["planes"][0]["strike_deg"] % 180 - 70) <= 5


def test_the_relative_errors_describe_the_true_ones_between_neighbours(pisayambo):
    _, events, _, truth = pisayambo
    true = np.array([list(vars(position(row)).values()) for row in rows(truth)])
    errors = np.array([error_km(position(row), source) for row, source in zip(events, true, strict=True)])
    covariances = np.array(
        [
            [float(row[f"cov_{pair}_km2"]) for pair in ("ee", "en", "ez", "en", "nn", "nz", "ez", "nz", "zz")]
            for row in events
        ]
    ).reshape(-1, 3, 3)
    a, b = KDTree(true * (111, 111, 1)).query_pairs(1.0, output_type="ndarray").T
    squares = np.einsum(
        "ni,nij,nj->n", errors[a] - errors[b], np.linalg.inv(covariances[a] + covariances[b]), errors[a] - errors[b]
    )
    print(f"Inside 68%: {np.mean(squares < 3.506):.2f}; inside 95%: {np.mean(squares < 7.815):.2f}")
    assert 0.8 < np.sqrt(np.median(squares) / 2.366) < 1.25  # the true errors over the stated ones


def calaveras(out, *more, **flags):
    folder = data("calaveras")
    _, summary = run_command("relocate", out, *more, **flags)
    return scorer().events(out / "events.csv", folder / "reference/hypodd_ctcc.reloc"), summary


def agrees(score):
    return (
        score["located_share"] == 1
        and within(score["shift_removed_distance_km"], (0.12, 0.25))
        and within(score["shift_removed_epicentre_km"], (0.035, 0.07))
    )


def test_calaveras_with_default_settings_agrees_with_hypodd(tmp_path):
    folder = data("calaveras")
    score, _ = calaveras(
        tmp_path,
        folder / "Calaveras.pha",
        stations=folder / "station.dat",
        model=folder / "model.csv",
        dt_cc=folder / "dt.cc.gz",
    )
    assert agrees(score), score
    assert scorer().events(tmp_path / "events.csv", tmp_path / "relocated.reloc")["distance_km"][1] < 0.001


def test_calaveras_by_its_own_control_files(tmp_path):
    folder = data("calaveras")
    files = {"dt_cc": folder / "dt.cc.gz", "control": folder / "hypodd_ctcc.inp", "pairing": folder / "ph2dt.inp"}
    score, summary = calaveras(tmp_path, folder / "Calaveras.pha", stations=folder / "station.dat", **files)
    assert agrees(score), score
    assert summary["iterations"] == 25
    assert (summary["pairs"], summary["catalogue_times"]) == pytest.approx((2956, 66456), rel=0.02)
    assert len(read_all([tmp_path / "paired.dt.ct"]).differences[0].rows) == summary["catalogue_times"]


def test_a_control_file_alone_finds_the_files_that_it_names(tmp_path):
    folder = data("calaveras")
    for name in ("hypodd_ctcc.inp", "reference/event.sel", "reference/station.sel"):
        shutil.copy(folder / name, tmp_path)
    for name in ("dt.cc", "reference/dt.ct"):
        (tmp_path / name.rpartition("/")[2]).write_bytes(gzip.decompress((folder / f"{name}.gz").read_bytes()))
    score, summary = calaveras(tmp_path / "out", tmp_path / "hypodd_ctcc.inp")
    assert agrees(score), score
    assert summary["times_left_out"]["unknown station"] == 99774 - 91269


def test_imported_hypodd_files_relocate_alike_on_a_worker(project, tmp_path):
    folder = data("calaveras")
    paths = [folder / name for name in ("Calaveras.pha", "station.dat", "model.csv", "dt.cc.gz")]
    assert import_files(project, *paths).counts["correlation time"] == 99774
    assert import_files(project, *paths).counts == {}
    events, _ = run_command("relocate", tmp_path, *paths)
    origins = {origin.event.name: origin for origin in run_job(project, "relocate").run.origins.select_related("event")}
    misses_km = [
        np.linalg.norm(error_km(origins[row["event_id"]], tuple(vars(position(row)).values()))) for row in events
    ]
    assert np.percentile(misses_km, 90) < 0.02


@pytest.mark.parametrize(
    ("flag", "value", "message"),
    [
        ("--dt-cc", "model.csv", "--dt-cc takes correlation times"),
        ("--control", "model.csv", "--control takes a hypoDD.inp"),
        ("--pairing", "model.csv", "--pairing takes a ph2dt.inp"),
        ("--data", "correlation", "have no correlation times"),
    ],
)
def test_data_that_were_asked_for_and_are_absent_are_an_error(tmp_path, monkeypatch, capsys, flag, value, message):
    monkeypatch.chdir(data("calaveras"))
    inputs = "Calaveras.pha", "--stations", "station.dat", "--model", "model.csv"
    assert main(["relocate", *inputs, flag, value, "--out", str(tmp_path)]) == 2
    assert message in capsys.readouterr().err
