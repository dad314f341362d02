import numpy as np
import pytest

from catalog.errors import InputError
from catalog.records.classes import TECTONIC_RULES, parse_rules, suggest
from catalog.records.times import parse_iso
from locator.signal import band_passed, characterise, pick_p
from observatory.cli import main
from tests.support.commands import run_command
from tests.support.data import data, rows
from tests.support.figures import figure, published


@pytest.mark.accuracy
def test_northern_californian_records(tmp_path):
    folder = data("ncedc-picks")
    assert main(["pick", str(folder / "waveforms"), "--out", str(tmp_path)]) == 0
    ours = {(row["file"], row["phase"]): parse_iso(row["time"]) for row in rows(tmp_path / "picks.csv")}
    theirs = rows(folder / "picks.csv")
    three = {row["file"] for row in theirs if int(row["n_components"]) == 3}
    p = [abs(ours.get((row["file"], "P"), 0) - parse_iso(row["p_time"])) <= 0.1 for row in theirs]
    s = [
        abs(ours.get((row["file"], "S"), 0) - parse_iso(row["s_time"])) <= 0.2 for row in theirs if row["file"] in three
    ]
    assert (len(p), len(s)) == (77, 63)
    published("Northern California: P within 0.1 s, of 77", sum(p), "71", peer="ObsPy's ar_pick 65")
    published("Northern California: S within 0.2 s, of 63", sum(s), "57", peer="ObsPy's ar_pick 45")
    figure("Northern California: share of P within 0.1 s", np.mean(p), least=0.92)
    figure("Northern California: share of S within 0.2 s", np.mean(s), least=0.9)


@pytest.mark.accuracy
def test_corinth_is_picked_and_located_from_its_waveforms_alone(tmp_path):
    folder = data("corinth-rift")
    given = {"stations": folder / "stations.xml", "model": folder / "velocity_model.csv"}
    events, _ = run_command("pick", tmp_path, folder / "waveforms", **given)
    assert [(float(row["latitude"]), float(row["longitude"])) for row in events] == [
        pytest.approx(epicentre, abs=0.015) for epicentre in ((38.4135, 21.9110), (38.4035, 21.9708))
    ]
    ours = {(row["file"][:8], row["station"], row["phase"]): row for row in rows(tmp_path / "picks.csv")}
    theirs = [row for row in rows(folder / "picks.csv") if row["has_waveform"] == "1" and row["hypo71_weight"] != "4"]
    for phase, within_s, count, peer in (("P", 0.1, "26", "20 of 29"), ("S", 0.2, "16", "5 of 19")):
        pairs = [(ours.get((e["event"], e["station"], phase)), e) for e in theirs if e["phase"] == phase]
        close = sum(abs(parse_iso(a["time"]) - parse_iso(b["time"])) <= within_s for a, b in pairs if a)
        name = f"Corinth: {phase} within {within_s} s of the analyst, of {len(pairs)}"
        published(name, close, count, peer=f"ObsPy's ar_pick {peer}")


@pytest.mark.parametrize("sign", [1, -1])
def test_a_clear_onset_has_its_polarity_and_a_weak_one_a_larger_uncertainty(sign):
    noise, after_s = np.random.default_rng(0).standard_normal(2000), np.maximum(np.arange(2000) / 100 - 10, 0)
    clear, weak = (pick_p(noise + sign * size * np.sin(50 * after_s) * np.exp(-after_s), 100) for size in (60, 4))
    assert (clear.time_s, clear.polarity) == (pytest.approx(10, abs=0.025), sign)
    assert weak.uncertainty_s > clear.uncertainty_s
    assert pick_p(np.zeros(2000), 100) is None


@pytest.mark.parametrize(
    ("name", "band_hz", "decay_s"),
    [
        ("VT", (7.5, 24), 4),
        ("LP", (1, 3), 8),
        ("VLP", (0.1, 0.3), 20),
        ("hybrid", (2, 9), 6),
        ("tornillo", (6.0, 6.15), 15),
        ("harmonic tremor", (2, 3), 70),
        ("spasmodic tremor", (8, 24), 70),
    ],
)
def test_simulated_volcanic_signals_get_their_class(name, band_hz, decay_s):
    random, after_s = np.random.default_rng(1), np.arange(360 * 100) / 100 - 30
    signal = band_passed(random.standard_normal(len(after_s)), 100, *band_hz)
    samples = random.standard_normal(len(after_s)) + 30 * signal / signal.std() * np.exp(-after_s / decay_s) * (
        after_s > 0
    )
    suggested, why = suggest(parse_rules(""), vars(characterise(samples, 100, 30)))
    assert suggested == name
    assert why.startswith("dominant_hz")


def test_distance_decides_where_no_volcanic_rule_does():
    rules = parse_rules(TECTONIC_RULES)
    measured = {"s_minus_p_s": 3.9}, {"s_minus_p_s": 4}, {"distance_km": 150}, {"distance_km": 201}, {}
    assert [suggest(rules, measures)[0] for measures in measured] == [
        "local",
        "regional",
        "regional",
        "teleseismic",
        "",
    ]
    with pytest.raises(InputError, match="line 2: “depth” is not measured"):
        parse_rules("blast\nVT: depth > 3")
