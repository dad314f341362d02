import io
import random
from dataclasses import replace
from pathlib import Path

import obspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from catalog.errors import InputError
from catalog.formats import read_all
from catalog.formats.fdsn_text import write as fdsn_text
from catalog.records import ChannelRecord, EventRecord, MagnitudeRecord, OriginRecord, StationRecord
from catalog.records.times import parse_iso
from tests.support.data import data

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=30)
codes = st.text("ABCZ019", min_size=1, max_size=5)
names = st.text('aZñ山 ,;"#=-', max_size=12).map(str.strip)
times = st.integers(0, 2 * 10**12).map(lambda count: count / 1000)
latitudes, longitudes, heights = st.floats(-90, 90), st.floats(-180, 180), st.floats(-6000, 6000)
places = {"latitude": latitudes, "longitude": longitudes}
epochs = {"start_s": st.none() | times, "end_s": st.none() | times}
stations = st.builds(StationRecord, network=codes, code=codes, elevation_m=heights, name=names, **places, **epochs)
channels = st.builds(
    ChannelRecord,
    location=st.sampled_from(["", "00"]),
    code=codes,
    elevation_m=heights,
    depth_m=st.floats(0, 500),
    dip_deg=st.none() | st.floats(-90, 90),
    sample_rate_hz=st.none() | st.floats(0, 1000),
    sensor=names,
    sensitivity=st.none() | st.floats(1, 1e10),
    **places,
    **epochs,
)

CHANNELS = """#Network | Station | Location | Channel | Latitude | Longitude | Elevation | Depth | Azimuth | Dip \
| Instrument | Scale | ScaleFreq | ScaleUnits | SampleRate | StartTime | EndTime
EC|PISA|10|HHZ|-1.05|-78.38|3500|100|0|-90|Borehole|6E8|1|M/S|100|2010-01-01T00:00:00|2012-01-01T00:00:00
EC|PISA|--|HHN|-1.05|-78.38|3600|0|0|0|STS-2|6E8|1|M/S|100|2011-01-01T00:00:00|2015-01-01T00:00:00
EC|PISA|--|HHN|-1.06|-78.38|3650|0|0|0|STS-2||||100|2015-01-01|
"""


def read(folder, text):
    (folder / "file").write_text(text, encoding="utf-8")
    return read_all([folder / "file"])


def written(writer, records):
    notes = writer(out := io.StringIO(), iter(records))
    return out.getvalue(), notes


def by_obspy(text):
    return obspy.read_inventory(io.BytesIO(text.encode()), "STATIONTXT")


def test_dataless_seed_agrees_with_the_stationxml_made_from_it():
    (ours, *_) = contents = read_all([data("corinth-rift/original/dataless.CL.PYR")]).stations
    (theirs, *_) = (
        station for station in read_all([data("corinth-rift/stations.xml")]).stations if station.code == "PYR"
    )
    assert (ours.network, ours.code, ours.latitude, ours.elevation_m) == ("CL", "PYR", theirs.latitude, 596)
    found = {(channel.code, channel.start_s): channel for station in contents for channel in station.channels}
    assert theirs.channels
    for channel in theirs.channels:
        own = found[channel.code, channel.start_s]
        assert (own.sensitivity, own.dip_deg) == (channel.sensitivity, channel.dip_deg)
        assert own.response_xml.count("<Stage ") == channel.response_xml.count("<Stage ") > 0


@pytest.mark.parametrize(
    ("name", "codes"),
    [
        ("corinth-rift/original/RESP.CL.PYR.00.EHZ", ("CL", "PYR", "00", "EHZ")),
        ("alpine-fault/responses/RESP.NZ.GCSZ.10.EHZ", ("NZ", "GCSZ", "10", "EHZ")),
    ],
)
def test_resp_gives_responses_and_makes_up_no_position(name, codes):
    contents = read_all([data(name)])
    assert contents.responses and not contents.stations
    for response in contents.responses:
        channel = response.channel
        assert (response.network, response.station, channel.location, channel.code) == codes
        assert (channel.latitude, channel.elevation_m, channel.azimuth_deg) == (None, None, None)
        assert channel.sensitivity > 1e6 and channel.sample_rate_hz >= 100 and "<PolesZeros" in channel.response_xml


def test_a_full_seed_volume_gives_its_stations_and_its_waveforms():
    path = Path(obspy.__file__).parent / "io/xseed/tests/data/arclink_full.seed"
    contents = read_all([path])
    assert contents.traces and {trace.station for trace in contents.traces} == {
        station.code for station in contents.stations
    }


def refusals(folder, whole, count):
    """How many of so many damaged copies give an InputError. Any other error fails the test."""
    chance, refused = random.Random(1), 0
    for _ in range(count):
        damaged = bytearray(whole)
        for _ in range(4):
            at = chance.randrange(len(damaged))
            damaged[at : at + chance.randrange(4)] = chance.choice([b"", b"|", b"\n", b"-", b"9e999", b"\xff", b"0"])
        (folder / "file").write_bytes(damaged)
        try:
            read_all([folder / "file"])
        except InputError:
            refused += 1
    return refused


@pytest.mark.parametrize("name", ["dataless.CL.PYR", "RESP.CL.PYR.00.EHZ"])
def test_damaged_seed_gives_only_input_errors(tmp_path, name):
    assert refusals(tmp_path, data(f"corinth-rift/original/{name}").read_bytes()[:2500], 8)


def test_damaged_fdsn_text_gives_only_input_errors(tmp_path):
    assert refusals(tmp_path, CHANNELS.encode(), 200)
    with pytest.raises(InputError, match="line 4: Latitude"):
        read(tmp_path, CHANNELS.replace("-1.06", "-106"))
    with pytest.raises(InputError, match=r"line 2: Elevation.*no comma"):
        read(tmp_path, CHANNELS.replace("3500", "3,500"))


def test_channels_gather_into_stations_and_a_move_starts_an_epoch(tmp_path):
    first, second = read(tmp_path, CHANNELS).stations
    assert (first.latitude, first.elevation_m, first.end_s) == (-1.05, 3600, parse_iso("2015-01-01"))
    assert [(channel.location, channel.depth_m, channel.sensitivity) for channel in first.channels] == [
        ("10", 100, 6e8),
        ("", 0, 6e8),
    ]
    assert (second.latitude, second.start_s, second.end_s) == (-1.06, first.end_s, None)


@seeded
@given(st.lists(stations, min_size=1, max_size=3))
def test_station_text_round_trips_and_obspy_reads_it(tmp_path_factory, records):
    text, _ = written(fdsn_text.write_stations, records)
    assert read(tmp_path_factory.getbasetemp(), text).stations == records
    assert sum(map(len, by_obspy(text))) == len(records)


@seeded
@given(channels)
def test_channel_text_round_trips_and_obspy_reads_it(tmp_path_factory, channel):
    station = StationRecord(network="EC", code="PISA", latitude=0, longitude=0, channels=(channel,))
    text, _ = written(fdsn_text.write_channels, [station])
    assert read(tmp_path_factory.getbasetemp(), text).stations[0].channels == (channel,)
    assert by_obspy(text)[0][0][0].latitude == channel.latitude


def test_channel_text_carries_the_sensitivity_and_its_frequency():
    path = data("corinth-rift/stations.xml")
    text, notes = written(fdsn_text.write_channels, read_all([path]).stations[:1])
    ours = by_obspy(text)[0][0][0].response.instrument_sensitivity
    theirs = obspy.read_inventory(str(path), level="response")[0][0][0].response.instrument_sensitivity
    assert (ours.value, ours.frequency, ours.input_units) == (theirs.value, theirs.frequency, theirs.input_units)
    assert "cut down to their sensitivity" in notes[0]


def test_what_the_text_cannot_hold_is_replaced_and_noted():
    station = StationRecord(code="A", latitude=1.5, longitude=2.5, name="=up|down\r\nhill")
    text, notes = written(fdsn_text.write_stations, [station])
    assert text.splitlines()[1:] == ["XX|A|1.5|2.5|0.0|'=up down  hill|1900-01-01T00:00:00|"]
    assert len(notes) == 3
    text, _ = written(fdsn_text.write_networks, [station, replace(station, start_s=0.0), replace(station, code="B")])
    assert [(network.code, network.total_number_of_stations, network.end_date) for network in by_obspy(text)] == [
        ("XX", 2, None)
    ]


@seeded
@given(
    codes, st.builds(OriginRecord, time_s=times, depth_km=st.none() | st.floats(-5, 700), **places), st.floats(-2, 9)
)
def test_event_text_reads_back_as_a_table_and_in_obspy(tmp_path_factory, name, origin, magnitude):
    magnitudes = (MagnitudeRecord(value=magnitude, type="ML"),)
    event = EventRecord(id=name, origins=(origin,), magnitudes=magnitudes, type="earthquake", description="Baños, EC")
    text, notes = written(fdsn_text.write_events, [event, EventRecord(id="unlocated")])
    assert read(tmp_path_factory.getbasetemp(), text).events == [event]
    assert notes == ["FDSN text: 1 event has no origin, and is left out"]
    (theirs,) = obspy.read_events(io.StringIO(text), "EVENTTXT")
    assert (theirs.origins[0].latitude, theirs.magnitudes[0].mag) == (origin.latitude, magnitude)
