import pytest

from catalog.contents import Contents
from catalog.records import EventRecord, MagnitudeRecord, OriginRecord
from catalog.selection import Selection
from tests.support.projects import fill, new_project


@pytest.fixture(scope="module")
def pacific(stack):
    project, places = new_project(), {"west": 179.5, "east": -179.5, "far": 10.0}
    events = [
        EventRecord(
            id=name,
            origins=(OriginRecord(time_s=86400.0 * day + 60, latitude=-17, longitude=longitude, depth_km=100.0 * day),),
            magnitudes=(MagnitudeRecord(value=day),),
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
    ],
)
def test_filters(pacific, filters, names):
    assert {event.name for event in Selection(**filters).events(pacific)} == names
