import os
from dataclasses import replace

import numpy as np
import pytest

from catalog.edits.picks import save_pick
from catalog.formats.waveforms.read import encode
from catalog.models import Pick, Role
from catalog.records.contents import Contents
from catalog.records.times import parse_iso
from catalog.store.events import current_picks
from catalog.waveforms import archive
from catalog.waveforms.recordings import cut
from catalog.waveforms.spool import Spooled
from observatory.cli import main
from observatory.jobs.models import Watch
from observatory.live import watching
from observatory.methods.base import NO_MODEL, Inputs, silent
from observatory.methods.detect.run import run as run_detect
from observatory.methods.detect.settings import DetectSettings
from tests.support.commands import run_command
from tests.support.continuous import MODEL, START_S, Recording
from tests.support.data import data, rows
from tests.support.figures import figure, published
from tests.support.projects import client_of, fill, new_member, run_job
from tests.support.stack import eventually
from tests.support.synthetic import GEOD


def found_in(traces, stations=(), model=MODEL, **settings):
    spool = Spooled()
    for trace in traces:
        spool.add(trace)
    results = run_detect(Inputs((), stations, model, (), spool), DetectSettings(**settings), silent)
    return list(results.products.values())


@pytest.mark.accuracy
def test_the_icelandic_swarm(tmp_path):
    folder = data("iceland-dike")
    given = {
        "stations": folder / "iceland_stations.txt",
        "model": folder / "iceland_vmodel.txt",
        "elevation_unit": "km",
    }
    events, _ = run_command("detect", tmp_path, folder / "waveforms", **given)
    matched = [
        GEOD.inv(float(theirs["X"]), float(theirs["Y"]), float(ours["longitude"]), float(ours["latitude"]))[2]
        for theirs in rows(folder / "reference/events.csv")
        for ours in [min(events, key=lambda row: abs(parse_iso(row["time"]) - parse_iso(theirs["DT"])))]
        if abs(parse_iso(ours["time"]) - parse_iso(theirs["DT"])) < 1
    ]
    published("Iceland: events found, of 27", len(matched), "24", peer="ObsPy's coincidence trigger 20")
    published("Iceland: detections", len(events), "28", peer="ObsPy's coincidence trigger 41")
    assert np.median(matched) < 1000
    assert {row["event_id"] for row in rows(tmp_path / "picks.csv")} == {row["event_id"] for row in events}


@pytest.mark.accuracy
def test_a_simulated_day_with_spikes_bursts_and_gaps():
    day = Recording()
    recall, false = day.score([finding.time_s for finding in found_in(day.all_traces(), day.stations)])
    figure("A simulated day: share of the events found", recall, least=1)
    figure("A simulated day: share of false events", false, most=0)
    published("A simulated day: events", len(day.times_s), "60")


def test_overlapping_events_are_separated_even_with_no_model():
    record = Recording(0.05, 10, times_s=[60.0, 64.0], seed=3, magnitudes=[1.6, 2.2])
    found = found_in(record.all_traces(), record.stations, NO_MODEL)
    assert record.score([finding.time_s for finding in found]) == (1, 0)


def test_without_stations_coincidence_alone_finds_events_and_hydrophones_count():
    record = Recording(0.1, 4, times_s=[100.0, 250.0], magnitudes=[2.2] * 2)
    traces = [replace(trace, channel="HDH") for trace in record.all_traces() if trace.channel == "HHZ"]
    for settings in ({}, {"preset": "fuentes"}):
        found = found_in(traces, model=NO_MODEL, **settings)
        assert [round(finding.time_s - START_S - 4, -1) for finding in found] == [100, 250]
        assert all(finding.origin == "needs the positions of 3 stations" for finding in found)
        assert not any(pick.polarity for finding in found for pick in finding.picks)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [(["--channels", "BH?"], "no waveforms of the chosen channels"), (["--sta-s", "2", "--lta-s", "3"], "LTA is over")],
)
def test_bad_settings_say_why(tmp_path, capsys, flags, cause):
    (tmp_path / "a").write_bytes(encode(next(Recording(0.05, 3, 1).traces(0))))
    assert main(["detect", str(tmp_path / "a"), *flags, "--out", str(tmp_path)]) == 2
    assert cause in capsys.readouterr().err


def test_a_job_loses_and_doubles_nothing_at_chunk_edges_and_a_rerun_respects_the_analyst(project, analyst):
    record = Recording(4.05, 5, times_s=[900.0, 7197.0, 14399.5], magnitudes=[2.0] * 3, seed=1)
    traces = list(record.all_traces())
    fill(project, Contents(stations=record.stations, models=[MODEL]), archive.write_traces(traces))
    job = run_job(project, "detect")
    events = list(project.events.order_by("time"))
    assert (job.error, job.result["new"]) == ("", 3)
    alone = found_in(traces, record.stations)
    assert [event.time.timestamp() for event in events] == pytest.approx(
        [finding.time_s for finding in alone], abs=1e-3
    )
    assert record.score([finding.time_s for finding in alone]) == (1, 0)
    assert all(event.preferred_origin.arrivals.count() >= 8 and event.suggested_class for event in events)

    first, second = current_picks(events[0])[:2]
    mine = save_pick(events[0], analyst, int(first.id), replace(first, time_s=first.time_s + 0.05))
    save_pick(events[0], analyst, int(second.id), None)
    count = Pick.objects.filter(event__project=project).count()
    again = run_job(project, "detect", end="2023-11-15 00:30")
    assert (again.result["new"], again.result["known"], project.events.count()) == (0, 1, 3)
    assert Pick.objects.filter(event__project=project).count() == count
    assert run_job(project, "pick", {"event": events[0].pk}).state == "done"
    current = {(pick.station, pick.phase): pick for pick in current_picks(events[0])}
    assert current[first.station, first.phase].id == mine.id
    assert (second.station, second.phase) not in current


def test_a_watched_folder_is_imported_and_searched_as_its_files_grow(project, tmp_path):
    record = Recording(0.1, 5, times_s=[60.0, 280.0], magnitudes=[2.0] * 2, seed=2)
    fill(project, Contents(stations=record.stations, models=[MODEL]))
    admin, url = new_member(project, Role.ADMIN), f"/p/{project.slug}/settings/watch/"
    assert client_of(admin).post(url, {"folder": tmp_path}).status_code == 403
    type(admin).objects.filter(pk=admin.pk).update(is_superuser=True)
    assert "exists on the server" in client_of(admin).post(url, {"folder": tmp_path / "none"}).text
    client_of(admin).post(url, {"folder": tmp_path})
    (tmp_path / "notes.bin").write_bytes(bytes(range(256)))
    traces = list(record.all_traces())
    for count, until_s in ((1, 170), (2, 360)):
        for at, trace in enumerate(traces):
            if (stop := round((START_S + until_s - trace.start_s) * 50)) > 0:
                (tmp_path / f"{at}").write_bytes(encode(cut(trace, 0, stop)))
        for path in tmp_path.iterdir():
            os.utime(path, (count, count))
        watching.submit_scans()
        eventually(lambda count=count: project.events.count() == count)
    held = sum((segment.end - segment.start).total_seconds() * 50 + 1 for segment in project.segments.all())
    assert held == pytest.approx(sum(len(trace.samples) for trace in traces))
    assert "notes.bin" in client_of(admin).get(url).text
    client_of(admin).post(url, {"folder": ""})
    assert not Watch.objects.filter(project=project).exists()
