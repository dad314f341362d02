from dataclasses import replace

import obspy
import pytest

from catalog.edits import journal
from catalog.edits.picks import save_pick
from catalog.errors import InputError
from catalog.records.contents import Contents
from catalog.store.events import current_picks
from tests.support.commands import write_tables
from tests.support.projects import fill, import_files, run_job
from tests.support.synthetic import catalogue


@pytest.fixture
def tables(tmp_path):
    return write_tables(tmp_path, catalogue()[0])


def test_the_same_files_twice_change_nothing_even_after_an_edit(project, analyst, tables):
    assert import_files(project, *tables).counts == {"station": 10, "velocity model": 1, "event": 3, "pick": 60}
    station = project.stations.first()
    journal.update(project, analyst, station, station.version, {"elevation_m": 7})
    assert import_files(project, *tables).counts == {}
    assert project.stations.first().elevation_m == 7


def test_one_faulty_file_stops_them_all(project, tables, tmp_path):
    (tmp_path / "bad.csv").write_text("station,latitude,longitude\nX,91,0\n")
    with pytest.raises(InputError, match=r"bad\.csv, line 2"):
        import_files(project, *tables, tmp_path / "bad.csv")
    assert not (project.stations.exists() or project.events.exists() or project.imported_files.exists())


def test_picks_wait_for_their_stations(project, tables):
    picks, stations, model = tables
    assert "unknown stations are kept" in import_files(project, picks, model).notes[0]
    assert "20 set aside (unknown station)" in run_job(project).run.left_out[0][2]
    import_files(project, stations)
    assert run_job(project).run.summary["located"] == 3


def test_events_join_their_picks_by_id_but_not_a_namesake_of_another_day(project, tables, tmp_path):
    (tmp_path / "events.csv").write_text(
        "event_id,time,latitude,longitude,depth_km,ml\ne0,2023-11-14T22:13:20,38,22,5,2.5\ne1,2001-01-01T00:00:00,1,2,3,\n"
    )
    import_files(project, tables[0])
    import_files(project, tmp_path / "events.csv", publish=True)
    found = {
        event.name: (event.picks.count(), event.origins.count(), event.published) for event in project.events.all()
    }
    assert found == {"e0": (20, 1, True), "e1": (20, 0, False), "e2": (20, 0, False), "e1-2": (0, 1, True)}
    assert (project.events.get(name="e0").preferred_magnitude.value, project.public) == (2.5, True)


def test_a_corrected_file_supersedes_imported_picks_but_not_an_analysts(project, analyst, sources):
    event = project.events.get(name="e0")
    first = current_picks(event)[0]
    mine = save_pick(event, analyst, int(first.id), replace(first, time_s=first.time_s + 0.5))
    record = catalogue()[0].events[0]
    later = replace(record, picks=tuple(replace(pick, time_s=pick.time_s + 0.1) for pick in record.picks[:2]))
    assert "history only" in fill(project, Contents(events=[later])).notes[0]
    now = {(pick.station, pick.phase): pick.time_s for pick in current_picks(event)}
    assert len(current_picks(event)) == 20
    assert (now["S00", "P"], now["S01", "P"]) == pytest.approx((mine.time_s, later.picks[1].time_s), abs=1e-5)


def test_stationxml_completes_a_bare_station_and_keeps_its_epochs(project, tmp_path):
    (tmp_path / "bare.csv").write_text("station,latitude,longitude\nFUR,48,11\n")
    obspy.read_inventory().write(tmp_path / "full.xml", "STATIONXML")
    import_files(project, tmp_path / "bare.csv")
    import_files(project, tmp_path / "full.xml")
    assert [str(station) for station in project.stations.all()] == ["GR.FUR", "BW.RJOB", "BW.RJOB", "BW.RJOB", "GR.WET"]
    assert project.journal.get(action="station changed").detail["changes"]["latitude"] == [48, 48.162899]


def test_station_terms_make_a_new_version_of_the_default_model(project, sources, tmp_path):
    (tmp_path / "terms.csv").write_text("station,p_delay_s,s_delay_s\nS00,0.1,0.2\n")
    import_files(project, tmp_path / "terms.csv")
    assert (str(project.default_model), project.default_model.definition["delays_s"]) == (
        "crust v2",
        {"S00": [0.1, 0.2]},
    )
