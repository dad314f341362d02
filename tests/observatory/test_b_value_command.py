import json

import pytest

from observatory.cli import main
from tests.support.data import data, rows
from tests.support.figures import published

SWISS = "swiss-2023-bvalue/catalog_sed.csv"


@pytest.fixture
def summary_of(tmp_path):
    def run(path, *flags):
        assert main(["b-value", str(path), *flags, "--out", str(tmp_path / "out")]) == 0
        return json.loads((tmp_path / "out" / "summary.json").read_text())

    return run


@pytest.mark.accuracy
def test_the_swiss_catalogue_with_no_flag(summary_of, tmp_path):
    summary = summary_of(data(SWISS))
    found = {"Mc": summary["mc"], "b": round(summary["b"], 3), "error of b": round(summary["b_error"], 3)}
    for name, text in (("Mc", "1.1"), ("b", "0.895"), ("error of b", "0.034")):
        published(f"Switzerland 2023: {name}", found[name], text, peer=f"SeismoStats {text}", margin=0)
    assert (summary["used"], summary["events_from_mc"], summary["mc_by_stability"]) == (1522, 617, 1.0)
    events, depths = rows(tmp_path / "out" / "events.csv"), rows(tmp_path / "out" / "b_with_depth.csv")
    assert (len(events), sum("quarry blast" in row["status"] for row in events)) == (1924, 375)
    assert sum(float(row["energy_j"] or 0) for row in events) == pytest.approx(summary["energy_j"], rel=1e-3)
    assert 20 < float(depths[-1]["greatest_depth_km"]) < 60


def test_the_swiss_catalogue_with_its_blasts_and_by_stability(summary_of):
    summary = summary_of(data(SWISS), "--include", "all", "--completeness", "stability")
    assert (summary["mc"], round(summary["b"], 3), summary["mc_by_curvature"]) == (1.5, 1.119, 1.1)


@pytest.mark.parametrize(("field", "mc", "b"), [("chachimbiro", "2.4", "1.835"), ("chacana", "3.3", "2.503")])
@pytest.mark.accuracy
def test_least_squares_on_cordovas_tables(summary_of, field, mc, b):
    summary = summary_of(data(f"andes-tables/{field}-frequency-magnitude.csv"), "--method", "least-squares", "--mc", mc)
    published(f"{field.title()}: b by least squares", round(summary["b"], 3), b, margin=0)


def test_rejected_events_blasts_and_other_types_of_magnitude_are_left_out(summary_of, tmp_path):
    lines = ["1,,,,", "1,,,VT,", "1.3,2,,,", "5,,rejected,,", "5,,,,qb", "5,,,explosion,", ",2,,,", ",,,,"]
    (tmp_path / "few.csv").write_text("ML,Md,status,class,type\n" + "\n".join(lines))
    summary = summary_of(tmp_path / "few.csv", "--magnitude-type", "ml", "--mc", "1")
    assert (summary["used"], summary["b"], len(summary["reasons_left_out"])) == (3, 3.0103, 4)
    assert "poorly known" in summary["warnings"][0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("mag\n1\n1.1\n", "too few magnitudes for a b-value: 0 of 2 reach Mc 1.2"),
        ("station,lat,lon\nA,1,1\n", "there are no magnitudes here"),
        ("time,lat,lon\n2020-01-01T00:00,1,1\n", "no event can be used: no magnitude (1)"),
        ("mag,cumulative_count\n1,9\n1.2,5\n1.5,1\n", "evenly spaced"),
    ],
)
def test_what_cannot_give_a_b_value_says_why(tmp_path, capsys, text, message):
    (tmp_path / "in.csv").write_text(text)
    assert main(["b-value", str(tmp_path / "in.csv"), "--out", str(tmp_path / "out")]) == 2
    assert message in capsys.readouterr().err
