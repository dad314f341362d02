import pytest

from catalog.models import Role
from observatory.services import basemap
from tests.support.projects import client_of, new_member, new_project, run_job


@pytest.fixture
def client(analyst):
    return client_of(analyst)


def test_an_empty_project_says_what_to_do_next(project, client):
    for page in ("", "stations/", "models/", "waveforms/", "jobs/"):
        assert 'class="empty"' in client.get(f"/p/{project.slug}/{page}").text, page


def test_a_stale_station_edit_shows_the_difference_and_can_then_be_saved(project, client, sources):
    station = project.stations.first()
    url = f"/p/{project.slug}/stations/{station.pk}/"
    form = {"code": station.code, "latitude": 1, "longitude": 2, "based_on": 1}
    assert client.post(url, form | {"elevation_m": 100}).status_code == 302
    page = client.post(url, form | {"elevation_m": 200}).text
    assert "elevation (m) 100.0 → 200.0" in page
    assert 'name="based_on" value="2"' in page
    assert project.stations.first().elevation_m == 100
    client.post(url, form | {"elevation_m": 200, "based_on": 2})
    assert project.stations.first().elevation_m == 200


def test_editing_a_model_makes_a_version_and_refuses_nonsense_without_losing_it(project, client, sources):
    url = f"/p/{project.slug}/models/{project.default_model_id}/edit/"
    form = {
        "name": "crust",
        "based_on": 1,
        "depth": [0, 5, 0],
        "vp": ["5,5", 6.5, 3],
        "vs": ["", "", ""],
        "station": ["", "", "S01"],
    }
    refused = client.post(url, form | {"depth": [9, 5, 0]}).text
    assert "depths must increase" in refused
    assert 'value="5,5"' in refused
    assert client.post(url, form).status_code == 302
    assert "crust v2 was saved" in client.post(url, form | {"vp": [5, 6, 3]}).text
    project.refresh_from_db()
    assert (project.default_model.version, project.default_model.definition["vp_km_s"]) == (2, [5.5, 6.5])
    assert project.velocity_models.get(version=1).definition["vp_km_s"][0] == 4.2


def test_the_catalogue_sorts_and_explains_a_bad_filter(project, client, sources):
    run_job(project)
    page = client.get(f"/p/{project.slug}/?sort=-depth").text
    names = [f"e{number}" for number in sorted(range(3), key=lambda number: -sources[number][2])]
    assert sorted(names, key=lambda name: page.index(f">{name}<")) == names
    assert "less than or equal to 90" in client.get(f"/p/{project.slug}/?max_latitude=91").text


def test_an_admin_adds_a_member_but_cannot_demote_themself(project):
    admin, newcomer = new_member(project, Role.ADMIN), new_member(new_project())
    for user in (newcomer, admin):
        client_of(admin).post(f"/p/{project.slug}/settings/members/", {"user": user.username, "role": Role.VIEWER})
    assert (project.role_of(newcomer), project.role_of(admin)) == (Role.VIEWER, Role.ADMIN)


def test_the_basemap_has_ecuadors_coast_and_borders():
    from matplotlib.path import Path

    tile = basemap.tile(5, 8, 15)
    outlines = [
        Path(list(zip(each["points"][::2], each["points"][1::2], strict=True)))
        for each in tile["land"]
        if each["level"] == 1
    ]
    assert [any(outline.contains_point(place) for outline in outlines) for place in ((-79.5, -1), (-82, -1))] == [
        True,
        False,
    ]
    assert tile["borders"]
