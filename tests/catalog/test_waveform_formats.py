import gzip
import io
import os
import pickle
import random
import signal
import struct
from pathlib import Path

import numpy as np
import obspy
import pytest
from obspy.io.sac import SACTrace

from catalog.errors import InputError, UnrecognisedError
from catalog.formats import read_all
from catalog.formats.parsing import isolated
from catalog.formats.parsing.source import Options
from catalog.formats.waveforms import gse
from catalog.formats.waveforms.sac_headers import OFFER
from catalog.records.times import iso
from tests.support.data import files

START = obspy.UTCDateTime("2020-02-29T23:59:58")
SAMPLES = np.random.default_rng(1).integers(-5000, 5000, 600).astype(np.int32)
IMPORT = Options(sac_headers="import")

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def sample(name):
    """One of the samples that are installed with the pinned ObsPy."""
    return Path(obspy.__file__).parent / "io" / name.replace("/", "/tests/data/")


def written(path, kind, count=1, **options):
    samples = SAMPLES.astype(np.float32) if kind in ("SEGY", "SU") else SAMPLES
    header = {"station": "PISA", "channel": "HHZ", "starttime": START, "sampling_rate": 100}
    obspy.Stream([obspy.Trace(samples.copy(), header) for _ in range(count)]).write(str(path), kind, **options)
    return path


def sac(path, **header):
    reference = {"nzyear": 2020, "nzjday": 60, "nzhour": 23, "nzmin": 59, "nzsec": 50, "nzmsec": 0}
    header = reference | {"kstnm": "PISA", "kcmpnm": "HHZ", "delta": 0.01} | header
    SACTrace(data=SAMPLES.astype(np.float32), **header).write(str(path))
    return path


@pytest.mark.parametrize(
    "kind", ["MSEED", "SAC", "SACXY", "GSE2", "SH_ASC", "SLIST", "TSPAIR", "AH", "GCF", "SEGY", "SU"]
)
def test_what_obspy_writes_reads_back_sample_for_sample(tmp_path, kind):
    (trace,) = read_all([written(tmp_path / "pisa", kind)]).traces
    assert (trace.station, trace.start_s, trace.sample_rate_hz) == ("PISA", START.timestamp, pytest.approx(100))
    assert np.array_equal(trace.samples, SAMPLES)


@pytest.mark.parametrize(
    ("name", "station"),
    [
        ("seisan/2011-09-06-1311-36S.A1032_001BH_Z", "A1032"),
        ("seisan/D1360930.203", "mart"),
        ("reftek/225051000_00008656", "KW1"),
        ("gse2/y2000.gse", "CLZ"),
        ("kinemetrics/BI008_MEMA-04823.evt", "MEMA"),
        ("seg2/20130107_103041000.CET.3c.cont.0.seg2.gz", "BA1"),
        ("y/YAYT_BHZ_20021223.124800", "AYT"),
        ("win/10030302.00", "A100"),
        ("nied/test.knet", "AKT013"),
        ("dmx/131114_090600.dmx", "EMFO"),
        ("sac/testxy.sac", "sta"),
        ("mseed/RJOB.BW.EHZ.D.300806.0000.fullseed", "RJOB"),
    ],
)
def test_recorders_own_files_read_as_obspy_reads_them(name, station):
    traces = read_all([sample(name)]).traces
    assert traces[0].station == station
    for ours, theirs in zip(traces, obspy.read(str(sample(name))), strict=True):
        assert ours.start_s == theirs.stats.starttime.timestamp and np.array_equal(ours.samples, theirs.data)


def test_a_format_without_stations_takes_them_from_the_file_name_and_says_so(tmp_path):
    names = ["shot 7.sgy", "a-very-long-name-of-line-1.sgy", "a-very-long-name-of-line-2.sgy"]
    contents = read_all([written(tmp_path / name, "SEGY", count=2) for name in names])
    codes = [trace.station for trace in contents.traces]
    assert codes[:2] == ["SHOT7-1", "SHOT7-2"] and len(set(codes)) == 6
    assert "names no station; SHOT7-1 to SHOT7-2 is made from its name" in contents.notes[0]


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return os.mkdir, (str(self.path),)


@pytest.mark.parametrize("protocol", [0, 2, 5])
def test_a_pickle_is_refused_without_being_loaded(tmp_path, protocol):
    (tmp_path / "trace.mseed").write_bytes(pickle.dumps([obspy.Stream(), Trap(tmp_path / "sprung")], protocol))
    with pytest.raises(UnrecognisedError):
        read_all([tmp_path / "trace.mseed"])
    assert not (tmp_path / "sprung").exists()


def test_a_format_that_opens_other_files_is_refused(tmp_path):
    written(tmp_path / "pair", "Q")
    with pytest.raises(UnrecognisedError):
        read_all([tmp_path / "pair.QHD"])


def test_gse_in_a_message_with_lines_long_enough_to_crash_the_decoder(tmp_path):
    head, rest = written(tmp_path / "a", "GSE2").read_bytes().split(b"DAT2\n")
    body, checksum = rest.split(b"\nCHK2")
    trace = head + b"DAT2\n" + body.replace(b"\n", b"") + b"\nCHK2" + checksum
    (tmp_path / "a").write_bytes(gzip.compress(b"BEGIN GSE2.0\nDATA_TYPE WAVEFORM\n" + 2 * trace + b"STOP\n"))
    assert [trace.samples.tolist() for trace in read_all([tmp_path / "a"]).traces] == [SAMPLES.tolist()] * 2
    with pytest.raises(InputError, match=r"line 1: .* cut short"):
        list(gse.sections(trace[:900]))


def test_miniseed_that_claims_more_samples_than_it_holds_is_refused(tmp_path):
    damaged = bytearray(written(tmp_path / "a", "MSEED", encoding="INT32").read_bytes())
    for count in (1500, 65000):
        struct.pack_into(">H", damaged, 30, count)
        (tmp_path / "a").write_bytes(damaged)
        with pytest.raises(InputError, match="cannot be read"):
            read_all([tmp_path / "a"])


def test_a_reader_that_crashes_or_never_ends_gives_an_error_and_the_next_file_reads(monkeypatch):
    import runpy  # stands in for a reader: it runs the file that it is given

    monkeypatch.setattr(isolated, "CPU_S", 1)
    for program, cause in (
        (f"import signal; signal.raise_signal({signal.SIGSEGV:d})", "fails on it"),
        ("while True: pass", "never finishes"),
    ):
        with pytest.raises(InputError, match=cause):
            isolated.read_isolated(runpy.run_path, io.BytesIO(program.encode()), "test")
    assert isolated.read_isolated(os.path.getsize, io.BytesIO(b"four"), "test") == (4, [])


@pytest.mark.parametrize("kind", ["MSEED", "SAC", "GSE2", "GCF", "SEGY"])
def test_damaged_waveforms_give_only_input_errors(tmp_path, kind):
    path = tmp_path / "a"
    full = {"a": 1.0, "o": 0.0, "stla": 1.0, "stlo": 2.0, "evla": 1.0, "evlo": 2.0, "evdp": 3.0, "mag": 1.0}
    whole = (sac(path, **full) if kind == "SAC" else written(path, kind)).read_bytes()
    chance, refused = random.Random(1), 0
    for _ in range(200 if kind == "SAC" else 12):
        damaged = bytearray(whole[: chance.choice([None, None, chance.randrange(700, len(whole))])])
        for _ in range(8):
            damaged[chance.randrange(632)] = chance.choice([0, 127, 255, chance.randrange(256)])
        path.write_bytes(damaged)
        try:
            read_all([path], IMPORT)
        except InputError:
            refused += 1
    assert refused


def test_sac_version_7(tmp_path):
    old = sac(tmp_path / "a").read_bytes()
    (tmp_path / "a").write_bytes(old[:304] + struct.pack("=i", 7) + old[308:] + bytes(176))
    assert np.array_equal(read_all([tmp_path / "a"]).traces[0].samples, SAMPLES)


def test_sac_headers_are_offered_and_taken_only_when_asked_for():
    bare, placed = files("corinth-rift", "original/*.KALI.HHZ.SAC", "original/*.PYR.SHZ.SAC")
    offered = read_all([bare, placed])
    assert (offered.notes, offered.stations) == ([f"{placed}: {OFFER}"], [])
    ignored = read_all([placed], Options(sac_headers="ignore"))
    assert (ignored.notes, ignored.stations, len(ignored.traces)) == ([], [], 1)
    (station,) = read_all([bare, placed], IMPORT).stations
    assert (station.code, station.latitude, station.longitude, station.elevation_m) == ("PYR", 38.41021, 22.0168, 596)


def test_the_sac_files_of_one_earthquake_make_one_event_whatever_their_reference_times(tmp_path):
    quake = {"evla": -1.1, "evlo": -78.3, "evdp": 7.3, "mag": 2.4, "imagtyp": "iml"}
    for channel, second, millisecond in (("HHZ", 50, 0), ("HHN", 1, 123), ("HHE", 30, 777)):
        ahead_s = 50 - second - millisecond / 1000
        times = {"o": 10 + ahead_s, "a": 12.34 + ahead_s, "t1": 14.5 + ahead_s, "t2": 20.0}
        labels = {"ka": "IPU0", "kt1": "ES 2", "kt2": "CODA"}
        sac(tmp_path / channel, kcmpnm=channel, nzsec=second, nzmsec=millisecond, **quake, **times, **labels)
    sac(tmp_path / "other", kstnm="TUNG", o=10.0, t0=15.0, kt0="PmP", **quake)
    contents = read_all([tmp_path], IMPORT)
    (event,) = contents.events
    (origin,), (magnitude,) = event.origins, event.magnitudes
    assert (event.id, origin.latitude, origin.depth_km) == ("20200301-000000", -1.1, 7.3)
    assert (magnitude.value, magnitude.type) == (2.4, "ML")
    assert [(p.station, p.phase, iso(p.time_s)[17:23], p.onset, p.polarity, p.weight_code) for p in event.picks] == [
        ("PISA", "P", "02.340", "impulsive", "positive", 0),
        ("PISA", "S", "04.500", "emergent", "", 2),
        ("TUNG", "PmP", "05.000", "", "", None),
    ]
    assert any("t2 is passed over" in note for note in contents.notes)


@pytest.mark.parametrize(("evdp", "unit", "depth_km"), [(10000.0, None, 10), (500.0, None, 500), (500.0, "m", 0.5)])
def test_the_unit_of_a_sac_depth_is_stated_or_noted(tmp_path, evdp, unit, depth_km):
    path = sac(tmp_path / "a", o=0.0, evla=1.0, evlo=2.0, evdp=evdp)
    contents = read_all([path], Options(sac_headers="import", depth_unit=unit))
    assert contents.events[0].origins[0].depth_km == depth_km
    assert any("--depth-unit" in note for note in contents.notes) == (unit is None)


def test_sac_picks_without_an_origin_join_by_the_date_in_their_file_names(tmp_path):
    for name, station in (
        ("2020.02.29-23.59.50.A", "A"),
        ("2020.02.29-23.59.50.B", "B"),
        ("2020.02.29-23.59.55.A", "A"),
    ):
        sac(tmp_path / name, kstnm=station, a=1.0)
    assert [(event.id, len(event.picks)) for event in read_all([tmp_path], IMPORT).events] == [
        ("2020.02.29-23.59.50", 2),
        ("2020.02.29-23.59.55", 1),
    ]
