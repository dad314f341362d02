import json
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from catalog.magnitudes.calculation import event_magnitude
from catalog.magnitudes.presets import PRESETS
from catalog.magnitudes.scales import Scale
from catalog.records import AmplitudeRecord, OriginRecord
from catalog.records.inventory import Inventory
from catalog.waveforms.spool import Spooled
from observatory.cli import main
from observatory.demo import chacana
from observatory.methods.base import NO_MODEL, Inputs, silent
from observatory.methods.registry import METHODS
from tests.support.data import data, rows
from tests.support.figures import published
from tests.support.magnitudes import large_sources, simulated
from tests.support.scoring import spread


def command(name, out, *arguments):
    assert main([name, *map(str, arguments), "--out", str(out)]) == 0
    return json.loads((out / "summary.json").read_text())


def run(name, events, stations, traces, **settings):
    spool = Spooled()
    for trace in traces:
        spool.add(trace)
    inputs = Inputs(events, stations, NO_MODEL, recordings=spool)
    return METHODS[name].run(inputs, METHODS[name].settings(**settings), silent)


@pytest.mark.accuracy
def test_corinth_has_its_ml_with_the_dead_channels_left_out(tmp_path):
    folder = data("corinth-rift")
    files = (folder / name for name in ("reference/events.csv", "picks.csv", "waveforms", "stations.xml"))
    command("magnitude", tmp_path, *files)
    for row, ml in zip(rows(tmp_path / "magnitudes.csv"), ("2.62", "2.79"), strict=True):
        published(f"Corinth, {row['event_id']}: ML", float(row["magnitude"]), ml, peer=f"ObsPy {ml}")
    channels = {
        (row["event_id"], row["station"], row["channel"]): row for row in rows(tmp_path / "station_magnitudes.csv")
    }
    theirs = {
        (row["event"], *row["channel"].split(".")[1::2]): row
        for row in rows(folder / "reference/wood_anderson_obspy.csv")
    }
    dead = {key for key, row in theirs.items() if float(row["ml"]) < 0}
    assert {key: row["status"][:4] for key, row in channels.items() if row["status"] != "ok"} == dict.fromkeys(
        dead, "dead"
    )
    published("Corinth: dead channels left out", len(dead), "8")
    ratios = [
        float(channels[key]["amplitude"]) * 2080e-6 / float(theirs[key]["amplitude_mm"]) for key in theirs.keys() - dead
    ]
    assert np.median(np.abs(np.log10(ratios))) < 0.01


@pytest.mark.accuracy
def test_calibration_on_chacanas_amplitudes_returns_equation_4_6(tmp_path):
    found = command("calibrate", tmp_path, data("andes-tables/chacana-amplitudes.csv"), "--scale", "Cordova")
    for name, text in zip("abcd", ("0.7883", "0.2779", "0.0014", "2.8709"), strict=True):
        published(f"Chacana, calibration: {name}", round(found[name], 4), text, peer=f"Córdova {text}", margin=0)
    assert (found["readings"], found["warnings"], len(rows(tmp_path / "residuals.csv"))) == (415, [], 415)
    saved = Scale.model_validate_json((tmp_path / "scale.json").read_text())
    assert saved.coefficients == pytest.approx(PRESETS["Cordova"].coefficients, abs=5e-5)
    assert (saved.peak, saved.distance) == ("peak-to-peak", "epicentral")


@pytest.mark.accuracy
def test_the_demos_magnitudes_are_recovered_from_its_waveforms():
    sources, events = chacana.sources()[:17], {event.id: event for event in chacana.contents().events}
    picked = [source for source in sources if source.picked]
    place = ("time_s", "latitude", "longitude", "depth_km")
    located = [
        replace(events[source.name], origins=(OriginRecord(**{name: getattr(source, name) for name in place}),))
        for source in picked
    ]
    traces = [trace for own in islice(chacana.recordings(), len(sources)) for trace in own]
    found = [
        outcome.result.magnitude.value for outcome in run("magnitude", located, chacana.stations(), traces).products
    ]
    misses = [value - source.magnitude for value, source in zip(found, picked, strict=True)]
    published("Simulated demo: magnitudes measured", len(misses), "16")
    published("Simulated demo: median error of a magnitude", spread(np.abs(misses)).median, "0.01")
    published("Simulated demo: largest error of a magnitude", round(np.abs(misses).max(), 2), "0.04")


def test_each_faulty_channel_is_left_out_with_its_reason():
    [source] = large_sources(1)
    contents, traces = simulated([source])
    traces = [replace(trace, samples=trace.samples[:1700]) if trace.station == "CH9" else trace for trace in traces]
    [outcome] = run("magnitude", contents.events, contents.stations, traces).products
    notes = {(row.station, row.channel[-1]): row.note for row in outcome.result.stations if row.note}
    assert notes == {
        ("CH1", "N"): "dead: under a twentieth of another component",
        ("CH6", "E"): "clipped",
        **dict.fromkeys([("CH8", "N"), ("CH8", "E")], "no response"),
        **dict.fromkeys([("CH9", "N"), ("CH9", "E")], "the record has a gap in the signal, or ends too soon"),
    }
    assert outcome.result.magnitude.value == pytest.approx(source.magnitude, abs=0.1)

    bare = [replace(station, channels=()) for station in contents.stations]
    assert run("magnitude", contents.events, bare, traces).outcomes[0].startswith("no response")
    [duration] = run("magnitude", contents.events, bare, traces, scale="Md").products
    row = duration.result.stations[0]
    coda_s = duration.amplitudes[int(row.amplitude_id)].value
    assert row.value == pytest.approx(2 * np.log10(coda_s) + 0.0035 * row.distance_km - 0.87, abs=1e-3)


def test_units_gains_and_peaks_are_converted_and_corrections_added():
    station = chacana.stations()[0]
    origin = OriginRecord(
        time_s=0, latitude=station.latitude, longitude=station.longitude, depth_km=100 - station.elevation_m / 1000
    )
    one = AmplitudeRecord(
        station=station.code, channel="EHN", kind="wood-anderson", time_s=0, value=1, unit="mm", gain=2080
    )
    alike = (one, replace(one, value=2, peak="peak-to-peak"), replace(one, value=1e6 / 2080, unit="nm", gain=1))
    scale = Scale(name="own", corrections=f"{station.code} −0,25")
    assert [
        event_magnitude(scale, [amplitude], origin, Inventory([station])).magnitude.value for amplitude in alike
    ] == [2.75] * 3
    assert (
        event_magnitude(scale, [replace(one, unit="counts")], origin, Inventory([station])).reason
        == "its unit does not suit the scale"
    )
    assert event_magnitude(PRESETS["MLv"], [one], origin, Inventory([station])).reason == "no amplitudes"


def test_bad_input_is_named(tmp_path, capsys):
    (table := tmp_path / "few.csv").write_text("station,amplitude,distance_km,magnitude\nA,1,10,2\nB,2,20,3\n")
    (scale := tmp_path / "scale.json").write_text('{"name": "x", "unit": "s"}')
    for arguments, cause in (
        (["calibrate", table], "2 readings are too few for 4 unknowns"),
        (["calibrate", table, "--own-scale", scale], "scale.json: this is not a magnitude scale: the unit of"),
        (["magnitude", table], "there are no events here"),
    ):
        assert main([*map(str, arguments), "--out", str(tmp_path / "out")]) == 2
        assert cause in capsys.readouterr().err
