"""Noise levels of simulated signals of known power, and flags on real channels."""

import io
import re
from dataclasses import replace

import numpy as np
import obspy
import pytest
from obspy.signal import PPSD

from catalog.errors import InputError
from catalog.records import ChannelRecord, StationRecord, TraceRecord
from catalog.waveforms.spool import Spooled
from observatory.cli import main
from observatory.methods.base import NO_MODEL, Inputs, silent
from observatory.methods.noise.run import PERCENTILES
from observatory.methods.noise.run import run as run_noise
from observatory.methods.noise.settings import NoiseSettings
from tests.support.data import data, rows

START_S, RATE_HZ, HOUR_S = 1.7e9, 20.0, 3600


def white(length_s, counts=100.0, start_s=0.0, channel="BHZ", station="A", rate_hz=RATE_HZ):
    samples = np.random.default_rng(list(f"{station}{channel}{start_s}".encode())).normal(
        5e4, counts, round(length_s * rate_hz)
    )
    codes = {"network": "XX", "station": station, "location": "", "channel": channel}
    return TraceRecord(**codes, start_s=START_S + start_s, sample_rate_hz=rate_hz, samples=samples)


def white_db(counts, gain=1.0, rate_hz=RATE_HZ):
    return 10 * np.log10((counts / gain) ** 2 / (rate_hz / 2))


def flat_response(gain, units, stated=None):
    ends = f"<InputUnits><Name>{units}</Name></InputUnits><OutputUnits><Name>count</Name></OutputUnits>"
    return f"""<Response xmlns="http://www.fdsn.org/xml/station/1">
    <InstrumentSensitivity><Value>{stated or gain}</Value><Frequency>1</Frequency>{ends}</InstrumentSensitivity>
    <Stage number="1"><PolesZeros>{ends}<PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
    <NormalizationFactor>1</NormalizationFactor><NormalizationFrequency>1</NormalizationFrequency></PolesZeros>
    <StageGain><Value>{gain}</Value><Frequency>1</Frequency></StageGain></Stage></Response>"""


def sensor(gain=1e9, units="M/S", code="BHZ", **more):
    return ChannelRecord(**{"location": "", "code": code, "response_xml": flat_response(gain, units)} | more)


def measured(traces, *channels, **settings):
    spool = Spooled()
    for trace in traces:
        spool.add(trace)
    station = StationRecord(network="XX", code="A", latitude=0, longitude=0, channels=channels)
    return run_noise(Inputs([], [station], NO_MODEL, recordings=spool), NoiseSettings(**settings), silent)


def median_db(results):
    return results.arrays["0.percentiles_db"][PERCENTILES.index(50)]


@pytest.mark.parametrize(
    ("units", "gain", "si_gain", "derivatives"),
    [
        ("M/S", 1e9, 1e9, 1),
        ("nm/s", 1.0, 1e9, 1),
        ("M", 1e9, 1e9, 2),
        ("M/S**2", 4e5, 4e5, 0),
        ("cm/s^2", 4e3, 4e5, 0),
        ("Pa", 500.0, 500.0, 0),
    ],
)
def test_the_median_of_simulated_noise_is_within_1_5_db_of_the_truth(units, gain, si_gain, derivatives):
    results = measured([white(12 * HOUR_S)], sensor(gain, units))
    truth_db = white_db(100, si_gain) + 20 * derivatives * np.log10(2 * np.pi / results.arrays["0.period_s"])
    misses_db = np.abs(median_db(results) - truth_db)
    assert misses_db.max() < 1.5
    assert (results.products[0]["window_s"], results.products[0]["compared"]) == (HOUR_S, units != "Pa")
    assert results.arrays["0.percent"].sum(axis=0) == pytest.approx(100, abs=0.1)


def test_short_cuts_get_short_windows_that_never_span_a_gap():
    cuts = [white(28, start_s=40.0 * at, rate_hz=100.0) for at in range(30)]
    results = measured(
        [replace(piece, samples=piece.samples + 1e6 * at) for at, piece in enumerate(cuts)], sensor(1, "Pa")
    )
    assert (results.products[0]["window_s"], results.products[0]["windows"]) == (15, 60)
    assert median_db(results) == pytest.approx(white_db(100, rate_hz=100.0), abs=1.5)


def test_capped_windows_reach_over_the_whole_period_and_stay_within_it():
    traces = [white(HOUR_S), white(HOUR_S, 1000.0, HOUR_S)]
    results = measured(traces, window_s=300, most_windows=10)
    quiet_db, *_, loud_db = np.median(results.arrays["0.percentiles_db"], axis=1)
    assert (results.summary["windows"], loud_db - quiet_db) == (10, pytest.approx(20, abs=2))
    early = measured(traces, end="2023-11-14 23:13:00")
    assert np.median(early.arrays["0.percentiles_db"][-1]) == pytest.approx(white_db(100), abs=1.5)


def test_each_window_takes_the_response_of_its_epoch():
    change_s = START_S + HOUR_S
    epochs = sensor(1e3, "Pa", end_s=change_s), sensor(1e4, "Pa", start_s=change_s + 0.01)
    results = measured([white(HOUR_S), white(HOUR_S, 1000.0, HOUR_S)], *epochs)
    assert np.median(results.arrays["0.percentiles_db"], axis=1) == pytest.approx(white_db(100, 1e3), abs=1.5)
    assert "a change of response" in results.products[0]["left_out"]


def test_a_change_of_rate_keeps_the_level():
    faster = white(HOUR_S, 100 * np.sqrt(2), HOUR_S, rate_hz=40.0)
    assert median_db(measured([white(HOUR_S), faster], window_s=300)) == pytest.approx(white_db(100), abs=1.5)


@pytest.mark.parametrize(
    ("channels", "why"),
    [
        ((), "no response"),
        ((sensor(units="K"),), "neither ground motion nor pressure"),
        ((sensor(response_xml="<Response>"),), "cannot be evaluated"),
        ((sensor(response_xml=flat_response(1e9, "M/S", stated=1e7)),), "differ by 40 dB"),
    ],
)
def test_without_a_sound_response_levels_stay_in_counts(channels, why):
    row = measured([white(HOUR_S)], *channels).products[0]
    assert (row["flag"], row["verdict"], row["unit"], row["compared"]) == ("", "unrated", "counts²/Hz", False)
    assert why in row["note"]
    assert row["levels_db"][2] == pytest.approx(white_db(100), abs=1.5)


def test_a_hydrophone_whose_response_claims_ground_motion_is_not_compared_with_peterson():
    row = measured([white(600, channel="BDH")], sensor(code="BDH")).details["channels"][0]
    assert (row["stream"], row["station"], row["unit"], row["compared"]) == ("XX.A..BDH", "A", "counts²/Hz", False)
    assert "pressure sensor" in row["note"]


def test_levels_through_a_real_response_are_those_of_obspys_own_ppsd():
    stream = obspy.read_inventory(data("corinth-rift") / "stations.xml").select(station="TEM", channel="??Z")
    channel, xml = stream[0][0][0], io.BytesIO()
    stream.write(xml, "STATIONXML")
    response_xml = re.search(r"<Response>.*?</Response>", xml.getvalue().decode(), re.DOTALL)[0]
    trace = white(HOUR_S, rate_hz=channel.sample_rate)
    results = measured([trace], sensor(response_xml=response_xml), window_s=600)
    theirs = obspy.Trace(trace.samples, {"sampling_rate": trace.sample_rate_hz})
    ppsd = PPSD(theirs.stats, channel.response, ppsd_length=600)
    ppsd.add(theirs)
    periods_s = results.arrays["0.period_s"]
    expected_db = np.interp(np.log(periods_s), np.log(ppsd.period_bin_centers), np.median(ppsd.psd_values, axis=0))
    # ObsPy sets a bin's mean at the bin's middle, which shifts a steep spectrum. We set it at the mean of its terms.
    assert median_db(results)[periods_s < 1] == pytest.approx(expected_db[periods_s < 1], abs=1.5)


def test_a_loud_component_is_noisy_and_does_not_make_the_others_dead():
    traces = [white(HOUR_S, counts, channel=code) for code, counts in (("BHE", 1e5), ("BHN", 100), ("BHZ", 100))]
    results = measured(traces, *(sensor(code=trace.channel) for trace in traces))
    assert [row["flag"] for row in results.products] == ["noisy", "", ""]
    assert "above the high noise model" in results.products[0]["reason"]


def test_dead_channels_are_found_without_responses():
    traces = [white(600, counts, channel=code) for code, counts in (("BHE", 0), ("BHN", 1), ("BHZ", 100))]
    results = measured([*traces, white(3, station="B")])
    assert [row["verdict"] for row in results.products] == ["dead", "dead", "unrated", "unmeasured"]
    assert "40 dB below BHZ" in results.products[1]["reason"]


def test_a_level_that_no_ground_has_is_dead():
    assert "below the low noise model" in measured([white(600)], sensor(1e14)).products[0]["reason"]


def test_codes_choose_channels_and_matching_none_is_an_error():
    traces = [white(600), white(600, channel="BHN")]
    assert [row["stream"] for row in measured(traces, channel="??n").products] == ["XX.A..BHN"]
    with pytest.raises(InputError, match="no waveforms match"):
        measured(traces, station="B")


@pytest.mark.parametrize(("day", "also_dead"), [("18", set()), ("20", {"LAKA E", "LAKA N"})])
def test_the_dead_channels_of_corinth_are_flagged_and_no_others(tmp_path, day, also_dead):
    folder = data("corinth-rift")
    files = [f"{folder}/waveforms/201001{day}.mseed", "--stations", f"{folder}/stations.xml"]
    assert main(["noise", *files, "--out", str(tmp_path)]) == 0
    table = rows(tmp_path / "channels.csv")
    flags = {f"{row['station']} {row['stream'][-1]}": row["verdict"] for row in table}
    # KOU's vertical shows neither earthquake, and lies at the level of the dead horizontals.
    dead = {"AGE N", "DIM N", "KOU N", "KOU Z", *also_dead}
    assert {name: flag for name, flag in flags.items() if flag != "ok"} == dict.fromkeys(dead, "dead")
    sound = [row for row in rows(tmp_path / "percentiles.csv") if "TEM" in row["stream"] and row["low_model_db"]]
    assert sound
    assert all(float(row["low_model_db"]) < float(row["p5_db"]) < float(row["high_model_db"]) for row in sound)
