import io

import pytest

from catalog.errors import InputError
from catalog.formats import read_all
from catalog.formats.hypodd import write
from catalog.records.times import iso
from observatory.methods.relocate.settings import RelocateSettings, parse_schedule

PHASES = "# 1999 12 31 23 59 59.996 -43.5 170.25 6.3 2.1 0.1 0.2 0.04 77\nAAA 1.73 -0.5 P\nBBB 3.07 0 S\n"
FILES = "* a comment\n\ndt.ct\nevent.dat\nstation.dat\n\n\n\n\n\n"
VERSION_1 = FILES + "2 1 200\n0 8\n2 2 1\n* sets\n4 -9 -9 -9 -9 1 0.5 6 2 20\n2 1.75\n0 10\n5 7\n0\n"
VERSION_2 = "hypoDD_2\n" + FILES + "3 3 200\n4 8 -999 90 270\n1 1 1 1\n4 1 .5 -9 -9 1 0.5 6 2 20\n{}\n2\n11 12\n13\n"


@pytest.fixture
def read(tmp_path):
    def read(text, **beside):
        for name, content in {"input": text, **beside}.items():
            (tmp_path / name.replace("_", ".")).write_text(content)
        return read_all([tmp_path / "input"])

    return read


def test_a_phase_file_round_trips_across_midnight(read):
    [event] = read(PHASES).events
    first, second = event.picks
    assert (event.id, iso(first.time_s), first.uncertainty_s, first.essential, second.weight_code) == (
        "77",
        "2000-01-01T00:00:01.726000Z",
        0.1,
        True,
        4,
    )
    assert write.write_phases(out := io.StringIO(), [event]) == []
    assert read(out.getvalue()).events == [event]


def test_event_dat_with_a_time_that_has_lost_its_leading_zeros(read):
    [event] = read("19840424     52348   37.2853  -121.6628      6.300  3.6    0.12    0.24   0.04      16484\n").events
    assert (event.id, iso(event.time_s), event.magnitudes[0].value) == ("16484", "1984-04-24T00:05:23.480000Z", 3.6)


def test_dt_cc_takes_off_its_correction_and_says_what_it_drops(read):
    found = read("# 1 2 0.05\nAAA 0.25 0.8 P\n#1 3 -999\nAAA 0.1 0.9 S\n")
    assert (found.differences[0].rows, found.differences[0].correlated) == ([("1", "2", "AAA", "P", 0.2, 0.8)], True)
    assert "1 time is left out" in found.notes[0]
    [catalogue] = read("# 1 2\nAAA 2.75 2.5 1.0 S\n").differences
    assert (catalogue.rows[0].time_s, catalogue.correlated) == (0.25, False)


def test_a_control_file_of_version_1(read):
    found = read(VERSION_1)
    settings, model = RelocateSettings(**found.settings), found.models[0].velocities
    [step] = parse_schedule(settings.schedule)
    assert (settings.data, settings.phases, settings.links_for_a_cluster, settings.cluster_distance_km) == (
        "catalogue",
        "P",
        8,
        200,
    )
    assert (
        step.iterations,
        step.correlation_weights,
        step.catalogue_residual_cutoff,
        step.catalogue_separation_km,
        step.damping,
    ) == (4, (0, 0), 6, 2, 20)
    assert (model.depth_km, model.vs_km_s[1], found.named_files) == ((0, 10), 4, ["dt.ct", "event.dat", "station.dat"])


def test_a_control_file_of_version_2_with_each_kind_of_model(read):
    found = read(VERSION_2.format("1\n0 10 -9\n5 7 -9\n2 1.75 -9"))
    settings = RelocateSettings(**found.settings)
    assert (settings.links_for_a_cluster, settings.min_station_km, settings.max_station_km, settings.max_gap_deg) == (
        12,
        None,
        90,
        270,
    )
    assert (
        settings.start,
        settings.only_cluster,
        settings.only_events,
        parse_schedule(settings.schedule)[0].damping,
    ) == ("centroid", 2, "11 12 13", 0)
    assert found.models[0].velocities.vs_km_s == (2.5, 4)
    by_station = read(
        VERSION_2.format("4\nmodels.dat\n\n"), models_dat="1 1\n0 5 3\n2 1\n0 4 2\n", station_dat="AAA 1.0 2.0 0 2\n"
    )
    assert by_station.models[0].velocities.station_models["AAA"].vp_km_s == (4,)
    grid = read(
        VERSION_2.format("9\nvel.dat\n37.5 -122.2 30\n1 9 2 1 1 1.35 0.0005 50"),
        vel_dat="1.0 2 2 2\n" + "-9.0 9.0\n" * 3 + "0 0 0\n" + "5.00 6.00\n" * 4,
    )
    # hypoDD itself puts a point 0.05° north of this origin at x = -2.77 km, and one 0.05° east at x = 3.83 km.
    speeds = [grid.models[0].velocities.sample(0, 0, *place).item() for place in ((37.55, -122.2), (37.5, -122.15))]
    assert speeds == pytest.approx([5.5 - 2.77 / 18, 5.5 + 3.83 / 18], abs=0.03)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PHASES + "CCC 1.2 P\n", "line 4: a pick's line has 4 fields"),
        ("# 1 2 0\nAAA x 1 P\n", "line 2: 'x' is not a number"),
        ("# 1 1 0\nAAA 0 1 P\n", "line 1: event 1 is paired with itself"),
        (VERSION_2.partition("{}")[0], "line 15: the file ends before IMOD"),
        (VERSION_2.format("4\nabsent.dat"), "its model needs absent.dat"),
    ],
)
def test_errors_name_the_line(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
