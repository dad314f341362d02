import json
from dataclasses import replace

import numpy as np
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from pydantic import ValidationError

from catalog.edits import merging
from catalog.edits.picks import current_picks, save_pick
from catalog.errors import InputError
from catalog.formats.geojson.overlays import feature_collection, parse
from catalog.query.provenance import outdated
from catalog.query.quantities import COLUMNS, NAME_SEPARATOR, QUANTITIES, columns
from catalog.query.selection import Selection
from catalog.records import EventRecord, MagnitudeRecord, OriginRecord
from catalog.records.contents import Contents
from observatory.access import tokens
from tests.support.projects import client_of, fill, new_member, new_project, run_job


@pytest.fixture(scope="module")
def pacific(stack):
    project, places = new_project(), {"west": 179.5, "east": -179.5, "far": 10.0}
    events = [
        EventRecord(
            id=name,
            origins=(
                OriginRecord(
                    time_s=86400.0 * day + 60,
                    latitude=-17,
                    longitude=longitude,
                    depth_km=100.0 * day,
                    author=name,
                    station_count=day,
                ),
            ),
            magnitudes=(MagnitudeRecord(value=day),),
            type="explosion" if name == "east" else "",
            status="final" if name == "far" else "",
        )
        for day, (name, longitude) in enumerate(places.items(), 1)
    ]
    fill(project, Contents(events=events))
    return project


@pytest.mark.parametrize(
    ("filters", "names"),
    [
        ({}, {"west", "east", "far"}),
        ({"min_longitude": 179, "max_longitude": -179}, {"west", "east"}),
        ({"min_longitude": 0, "max_longitude": 20}, {"far"}),
        ({"start": "1970-01-03", "max_depth_km": 250}, {"east"}),
        ({"min_magnitude": 2, "status": "unreviewed"}, {"east"}),
        ({"start": "19700103", "end": "1970-01-03"}, {"east"}),
        ({"text": "ST"}, {"west", "east"}),
        ({"located": "no"}, set()),
        ({"author": "West"}, {"west"}),
        ({"event_type": "explosion"}, {"east"}),
        ({"polygon": "179,-18 -179,-18 -179,-16 179,-16"}, {"west", "east"}),
        ({"polygon": "-179,-18 179,-18 -179,-16.2"}, {"east"}),
        ({"polygon": "179,-18 181,-18 179,-16.2"}, {"west"}),
        ({"polygon": "0,-20 20,-20 20,0 10,-18 0,0"}, set()),
        ({"ranges": "longitude:179:181 magnitude:1.5:9"}, {"east"}),
        ({"ranges": "time:86400:86500"}, {"west"}),
        ({"ranges": "stations:1.2:2.9"}, {"east"}),
        # A degree is 106 km along this parallel, and the line passes 11 km north of the events.
        ({"ranges": "swath:179:-16.9:-179:-16.9:24:0:213"}, {"west", "east"}),
        ({"ranges": "swath:179:-16.9:-179:-16.9:24:150:170"}, {"east"}),
        ({"ranges": "swath:179:-16.9:-179:-16.9:20:0:213"}, set()),
    ],
)
def test_filters(pacific, filters, names):
    assert {event.name for event in Selection(**filters).events(pacific)} == names


def names_of(project, **filters):
    return {event.name for event in Selection(**filters).events(project)}


@pytest.mark.parametrize(
    ("filters", "cause"),
    [
        ({"polygon": "0,0 1,1"}, "from 3 to"),
        ({"polygon": "0,0 1,1 nan,2"}, "longitude,latitude"),
        ({"polygon": "0,0 1,1 2,95"}, "latitude from -90"),
        ({"polygon": "0,80 120,80 -120,80"}, "round a pole"),
        ({"ranges": "colour:1:2"}, "one of these"),
        ({"ranges": "depth_km:9:2"}, "lower end"),
        ({"ranges": "swath:1:1:1:1:5:0:9"}, "different ends"),
        ({"ticked": "1 e2"}, "whole numbers"),
    ],
)
def test_a_faulty_filter_says_why(filters, cause):
    with pytest.raises(ValidationError, match=cause):
        Selection(**filters)


def test_every_quantity_is_a_column_and_can_be_brushed(pacific):
    found = columns(pacific.events.all(), COLUMNS)
    east = found.names.split(NAME_SEPARATOR).index("east")
    assert [found.values[name][east] for name in ("time", "longitude", "depth_km")] == [172860, -179.5, 200]
    assert found.labels["author"][int(found.values["author"][east])] == "east"
    assert names_of(pacific, ticked=f"{found.values['key'][east]:.0f} 0") == {"east"}
    for name in QUANTITIES:
        assert len(names_of(pacific, ranges=f"{name}:-1e9:1e9")) == np.isfinite(found.values[name]).sum(), name


def test_the_filter_for_changed_picks_agrees_with_the_outdated_mark_and_merged_events_are_left_out(
    project, analyst, sources
):
    run_job(project)
    moved, flipped, grown = project.events.order_by("name")
    assert names_of(project, picks_changed="yes") == set()
    for event, change in ((moved, {"weight_code": 3, "uncertainty_s": 0.4}), (flipped, {"polarity": "negative"})):
        pick = current_picks(event)[0]
        save_pick(event, analyst, int(pick.id), replace(pick, **change))
    save_pick(grown, analyst, None, replace(current_picks(grown)[0], id="", station="NEW"))
    marked = {event.name for event in project.events.all() if outdated(event, [event.preferred_origin])}
    assert names_of(project, picks_changed="yes") == marked == {"e0", "e2"}
    assert names_of(project, picks_changed="no") == {"e1"}
    merging.merge(moved, analyst, [flipped.pk])
    assert names_of(project) == {"e0", "e2"}


def test_the_pages_ask_as_many_queries_of_three_events_as_of_one(pacific):
    client = client_of(new_member(pacific))
    for page in ("", "explore/", "_/map"):
        counts = []
        for query in ("text=far", ""):
            with CaptureQueriesContext(connection) as queries:
                assert client.get(f"/p/{pacific.slug}/{page}?{query}").status_code == 200
            counts.append(len(queries))
        assert counts[0] == counts[1], page


def test_selections_and_overlays_are_kept_through_the_api(pacific):
    user, root = new_member(pacific), f"/api/v1/projects/{pacific.slug}"
    client = client_of(user)
    client.defaults["HTTP_AUTHORIZATION"] = f"Bearer {tokens.issue(user, 'test', 'write', None, None)[1]}"
    body = {"name": "Fiji", "filters": {"polygon": "179,-18 -179,-18 -179,-16 179,-16", "start": "1970-01-03"}}
    saved = client.post(f"{root}/selections", body, "application/json").json()
    assert [item["name"] for item in client.get(f"{root}/events?{saved['query']}").json()["items"]] == ["east"]
    assert "is taken" in client.post(f"{root}/selections", body, "application/json").text
    body = {"name": "Slab", "geojson": {"type": "Point", "coordinates": [1, 2, 30]}, "vertical": "depth_km"}
    overlay = f"{root}/overlays/{client.post(f'{root}/overlays', body, 'application/json').json()['id']}"
    assert client.get(overlay).json()["geojson"]["features"][0]["geometry"]["coordinates"] == [1, 2, -30000]
    assert [client.delete(address).status_code for address in (overlay, f"{root}/selections/{saved['id']}")] == [
        204,
        204,
    ]
    assert [client.get(f"{root}/{kind}").json()["items"] for kind in ("overlays", "selections")] == [[], []]
    assert pacific.journal.filter(user=user).count() == 4


def test_a_contour_takes_its_depth_from_a_property():
    line = {"type": "LineString", "coordinates": [[280, 1], [281, 2]]}
    [feature] = feature_collection(
        {"type": "Feature", "geometry": line, "properties": {"ELEV": -20}}, "height_km", "ELEV"
    )["features"]
    assert feature["geometry"]["coordinates"] == [[280, 1, -20000], [281, 2, -20000]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("<kml>", "line 1: This is not JSON"),
        (json.dumps({"type": "Point", "coordinates": [780000, 9970000]}), "Feature 1: .* WGS84"),
        (json.dumps({"type": "LineString", "coordinates": [[1, 2]]}), "too few"),
        (json.dumps({"type": "Feature", "geometry": None}), "geometry is missing"),
        (json.dumps({"type": "FeatureCollection", "features": []}), "no feature"),
    ],
)
def test_a_faulty_overlay_says_why(text, cause):
    with pytest.raises(InputError, match=cause):
        feature_collection(parse(text.encode()))
