import pickle

import numpy as np
import obspy
import pytest

from catalog.errors import InputError
from catalog.formats import read_all
from catalog.waveforms import archive
from tests.support.projects import import_files

START = obspy.UTCDateTime(2020, 12, 31, 23, 30)


def written(path, samples, start=START, rate=20.0, station="AAA", kind="MSEED"):
    obspy.Trace(samples, {"station": station, "channel": "HHZ", "starttime": start, "sampling_rate": rate}).write(
        str(path), kind
    )
    return path


def window(project, start, end):
    span = start.timestamp, end.timestamp
    return archive.read_window(archive.overlapping(project, *span), *span)


@pytest.mark.parametrize("scale", [np.int32(1), np.float32(1e-9), np.float64(0.1)])
def test_hours_of_samples_come_back_exactly(project, tmp_path, scale):
    samples = np.random.default_rng(0).integers(-(2**23), 2**23, 150_000).astype(scale.dtype) * scale
    import_files(project, written(tmp_path / "day", samples))
    assert project.segments.count() == 3
    [trace] = window(project, START + 3500, START + 7300)
    assert trace.start_s == (START + 3500).timestamp
    np.testing.assert_array_equal(trace.samples, samples[70_000:146_001])


def test_overlaps_are_joined_and_gaps_kept(project, tmp_path):
    ramp = np.arange(1000, dtype=np.int32)
    cuts = [
        written(tmp_path / str(first), ramp[first:stop], START + first / 20)
        for first, stop in ((0, 400), (300, 600), (350, 380), (602, 1000))
    ]
    import_files(project, *cuts)
    assert [trace.samples.tolist() for trace in window(project, START, START + 60)] == [
        ramp[:600].tolist(),
        ramp[602:].tolist(),
    ]


def test_sac_keeps_a_long_code_and_a_location_typed_after_the_station(project, tmp_path):
    samples = np.linspace(0, 1, 50, dtype=np.float32)
    import_files(
        project, *(written(tmp_path / name, samples, station=name, kind="SAC") for name in ("LONGNAME", "PYR  00"))
    )
    assert [(trace.station, trace.location) for trace in window(project, START, START + 9)] == [
        ("LONGNAME", ""),
        ("PYR", "00"),
    ]


def test_a_pickled_stream_is_never_opened(tmp_path):
    (tmp_path / "stream").write_bytes(pickle.dumps(obspy.read()))
    with pytest.raises(InputError, match="none of them"):
        read_all([tmp_path / "stream"])
