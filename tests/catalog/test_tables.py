import gzip
import io
from dataclasses import replace

import pytest

from catalog.errors import InputError
from catalog.formats import read_all
from catalog.formats.parsing.source import Options
from catalog.formats.tables import write
from catalog.presets import PRESETS, preset
from catalog.records import StationRecord
from catalog.records.times import iso
from tests.support.data import data

STATIONS = "station,latitude,longitude,elevation_m\nAÑO,-0.5,-78.25,3588\nNA,1.25,-77.5,-979.5\n"
WANTED = [
    StationRecord(code="AÑO", latitude=-0.5, longitude=-78.25, elevation_m=3588),
    StationRecord(code="NA", latitude=1.25, longitude=-77.5, elevation_m=-979.5),
]
PICKS = "event_id,station,phase,time\n"


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "input").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_all([tmp_path / "input"], Options(**options))

    return read


@pytest.mark.parametrize(
    "content",
    [
        STATIONS,
        *(STATIONS.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        gzip.compress(STATIONS.encode(), mtime=0),
        STATIONS.replace("\n", "\r\n"),
        STATIONS.replace("\n", "\r"),
        STATIONS.replace(",", "\t"),
        STATIONS.replace(",", "   "),
        "sep=;\nOur stations;;;\n\n" + STATIONS.replace(",", ";").replace(".", ",").replace("3588", "3.588") + ";;;\n",
        STATIONS.replace("3588", '"3,588"'),
        "Estación;LATITUD;Longitud;Altura (km)\nAÑO;S 00,5;78°15' O;3,588\nNA;1 15 0 N;77.5W;-0,9795\n",
        "station,lat,lon,elev\n,°,°,(km)\nAÑO,-0.5,-78.25,3.588\nNA,1.25,-77.5,-979.5 m\nTotal,0.75,-155.75,2.6\n",
        "lon,lat,elev,code\n281.75,-0.5,3588,AÑO\n282.5,1.25,-979.5,NA",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(read, content):
    assert read(content).stations == WANTED


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("time", "2011-05-13T20:25:59.906Z"),
        ("time", "2011-05-13 15:25:59.906-05:00"),
        ("time", "13/05/2011 20:25:59,906"),
        ("time", "5/13/11 8:25:59.906 PM"),
        ("Fecha;Hora", "13-may-2011;20:25:59.906"),
        ("time", "13 May 2011 20:25:59.906"),
        ("year;month;day;hour;minute;second", "2011;5;13;20;25;5.9906E+01"),
        ("date;time", "2011/05/13;20:25:59.906"),
        ("Año;Mes;Día;Hora;Min;Seg", "2011;5;13;20;26;-0,094"),
        ("year;month;day;hour;minute;second", "11;5;13;20;24;119:906"),
    ],
)
def test_times_as_people_write_them(read, heading, cells):
    [event] = read(f"event;station;phase;{heading}\n1;A;P;{cells}\n").events
    assert iso(event.picks[0].time_s) == "2011-05-13T20:25:59.906000Z"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (STATIONS + "C,95,0,0\n", "line 4: latitude: 95 is not between -90 and 90"),
        (STATIONS + "\nC,1,,0\n", "line 5: the longitude is missing"),
        (STATIONS + "C,1,5,2,5,0\n", "line 4: 6 cells under 4 headings"),
        (STATIONS + "NA,2,2,0\n", "line 4: station NA is listed again"),
        (PICKS + "1,A,P,yesterday\n", "line 2: time: 'yesterday' is not a date"),
        (PICKS + "1,A,P,2011-02-30T00:00:00\n", "line 2: time: there is no day 30"),
        (PICKS + "1,A,P,01/02/2011 10:00:00\n", "--date-order"),
        ("event,station,phase,date,hour,min,sec\n1,A,P,2011-01-01,1,1,\n", "line 2: the sec is missing"),
        (PICKS, "line 1: a table of picks with no rows"),
        ("station,lat,lon,elevation\nA,1,1,1.25\n", "--elevation-unit"),
        ("station,latitude\nA,1\n", "no column for longitude"),
        ("depth_km,vp_km_s\n0,5\n9,6\n4,7\n", "line 4: depths must increase"),
        ("depth_km,vp,vs\n0,5,6\n", r"line 2: Vs \(6\) is not less than Vp"),
        ("depth_km,vp\n0,5000\n", "line 2: vp: 5000 .* out of range"),
        ("", "the file is empty"),
        (bytes(range(256)) * 9, "none of them"),
    ],
)
def test_an_error_names_the_file_the_line_and_the_cause(read, content, message):
    with pytest.raises(InputError, match=f"input.*{message}"):
        read(content)


def test_numbers_as_a_spreadsheet_shows_them(read):
    assert read(PICKS + "12.0,A,P,2011-01-01T00:00:00\n").events[0].id == "12"
    assert read("mag;acumulado\n1,5;1.522\n1,6;980\n").frequencies[0].cumulative_counts == (1522, 980)


def test_options_settle_what_is_ambiguous(read):
    assert iso(read(PICKS + "1,A,P,01/02/2011 10:00\n", date_order="mdy").events[0].time_s).startswith("2011-01-02")
    assert read("station,lat,lon,elevation\nA,1,1,1.25\n", elevation_unit="km").stations[0].elevation_m == 1250


def test_weights_are_codes_or_hypodds_and_the_reader_says_which(read):
    codes = read("event_id,station,phase,time,weight\n1,A,P,2011-01-01T00:00:00,2\n")
    fractions = read("event_id,station,phase,time,weight\n1,A,P,2011-01-01T00:00:00,-0.5\n")
    assert (codes.events[0].picks[0].weight_code, fractions.events[0].picks[0].uncertainty_s) == (2, 0.1)
    assert "as codes" in codes.notes[0]
    assert "hypoDD" in fractions.notes[0]


def test_exported_text_is_no_formula_and_reads_back(read):
    out, stations = io.StringIO(), [replace(WANTED[0], network="EC", name="=1+1", start_s=1e9)]
    write.write_stations(out, stations)
    assert ",'=1+1," in out.getvalue()
    assert read(out.getvalue()).stations == stations


@pytest.mark.parametrize("key", PRESETS)
def test_every_preset_survives_a_round_trip(read, key):
    write.write_model(out := io.StringIO(), preset(key))
    assert read(out.getvalue()).models[0].velocities == preset(key).velocities


@pytest.mark.parametrize("name", ["chacana-stations", "chachimbiro-stations", "chacana-catalog", "chachimbiro-catalog"])
def test_tables_as_typed_equal_their_clean_twins(name):
    def written(suffix):
        contents, out = read_all([data(f"andes-tables/{name}{suffix}.csv")]), io.StringIO()
        write.write_stations(out, contents.stations)
        write.write_events(out, contents.events)
        return out.getvalue()

    assert written("-as-typed") == written("")
    assert written("").count("\n") > 7


def test_rows_of_a_model_that_could_be_layers_or_nodes_say_how_they_were_taken(tmp_path):
    fine = "".join(f"{depth},{6 + depth / 50}\n" for depth in range(15))
    cases = [
        ("Depth,Vp\n" + fine, None),
        ("Depth,Vp\n" + fine, "layers"),
        ("depth_km,vp_km_s\n" + fine, None),
        ("Depth,Vp\n0,5\n9,6", None),
    ]
    found = []
    for text, rows in cases:
        (tmp_path / "m.csv").write_text(text)
        contents = read_all([tmp_path / "m.csv"], Options(model_rows=rows))
        found.append((contents.models[0].velocities.gradient, any("--model-rows" in note for note in contents.notes)))
    assert found == [(True, True), (False, False), (False, False), (False, True)]
