from django.contrib.auth.models import User

from catalog.edits import journal
from catalog.models import Role
from observatory.access import tokens
from tests.support.projects import client_of, new_member, new_project, run_job
from tests.support.services import Api


def test_a_team_works_through_the_api_unseen_by_the_public(stack, project, sources):
    api, public = Api(stack, project, Role.ANALYST, "write"), Api(stack, project)
    journal.update(project, None, project, None, {"public": True})
    e0, e1, _ = (event.pk for event in project.events.order_by("name"))
    assert api.post("bulk", json={"published": True}).status_code == 422
    assert api.post("bulk", json={"event_ids": [0], "status": "final"}).status_code == 400
    done = api.post("bulk", json={"selection": {}, "published": True}).json()
    assert (done["changed"], public.get(f"events/{e0}").json()["mechanism"]) == (3, None)
    assert api.post(f"events/{e0}/comments", json={"text": "A blast?"}).json()["user"] == api.user.username
    api.put(f"events/{e0}/presence")
    assert Api(stack, project, Role.VIEWER).get(f"events/{e0}/presence").json() == {"others": [api.user.username]}
    for path in (f"events/{e0}/comments", f"events/{e0}/presence", "journal", "comparison?b=preferred", "tokens"):
        assert public.get(path).status_code == 401, path

    merge = api.post(f"events/{e0}/merge", json={"event_ids": [e1]}).json()
    assert (public.get(f"events/{e1}").status_code, api.get(f"events/{e1}").json()["merged_into_id"]) == (404, e0)
    assert api.post(f"journal/{merge['id']}/revert").status_code == 201
    assert api.post(f"journal/{merge['id']}/revert").status_code == 409
    picks = [pick["id"] for pick in api.get(f"picks?event={e1}&station=S01").json()["items"]]
    assert len(api.post(f"events/{e1}/split", json={"pick_ids": picks}).json()["picks"]) == 2

    run = run_job(project, fixed_depth_km=7).run
    again = api.finished(api.post(f"runs/{run.pk}/again?event={e0}"))["run_id"]
    found = api.get(f"comparison?b={again}").json()
    assert (found["events"], found["only_a"], found["figures"]["horizontal_km"]["mean"]) == (1, 2, 0)
    assert [shift["depth_km"] for shift in api.get(f"comparison/shifts?a={run.pk}&b={again}").json()["items"]] == [0]
    assert api.post(f"runs/{run.pk}/undo?event={e1}").json() == {"events": 1}


def test_admins_revoke_their_projects_tokens_and_site_administrators_any(stack, project, analyst):
    admin = new_member(project, Role.ADMIN)
    here, also, elsewhere, everywhere = (
        tokens.issue(analyst, "script", "read", limited_to, None)[0]
        for limited_to in (project, project, new_project(), None)
    )
    api, browser = Api(stack, project, user=admin), client_of(admin)
    assert [token["id"] for token in api.get("tokens").json()["items"]] == [here.pk, also.pk]
    assert f'name="revoke" value="{here.pk}"' in browser.get(f"/p/{project.slug}/settings/").text
    assert [api.delete(f"tokens/{token.pk}").status_code for token in (also, elsewhere)] == [204, 404]
    assert api.get("/tokens?everyone=true").status_code == 403
    for token in (here, everywhere):
        browser.post(f"/p/{project.slug}/settings/tokens/", {"revoke": token.pk})
        browser.post("/tokens/", {"revoke": token.pk})
    assert set(tokens.valid().filter(user=analyst)) == {elsewhere, everywhere}
    assert project.journal.filter(action="token revoked", user=admin).count() == 2
    site = client_of(User.objects.get(username="admin"))
    assert f'name="revoke" value="{everywhere.pk}"' in site.get("/tokens/").text
    site.post("/tokens/", {"revoke": everywhere.pk})
    assert set(tokens.valid().filter(user=analyst)) == {elsewhere}
