from dataclasses import replace

from catalog.edits import journal
from catalog.edits.picks import save_pick
from catalog.models import Role
from catalog.records import ChannelRecord
from catalog.store.events import current_picks
from locator.mechanisms import kagan_angle_deg
from tests.support.mechanisms import PLANES, polarised
from tests.support.projects import fill
from tests.support.services import Api

BY_HAND = {"strike_deg": 41, "dip_deg": 79, "rake_deg": 168}


def test_jobs_never_displace_an_analysts_or_a_pinned_mechanism_and_the_public_sees_only_the_published(stack, project):
    fill(project, polarised(PLANES[:3], turned=("S03",))[0])
    api, events = Api(stack, project, Role.ANALYST, "write"), list(project.events.order_by("time"))
    own = [f"events/{row.pk}/mechanisms" for row in events]

    def solve(prefer=True, **settings):
        job = api.finished(api.post("methods/mechanism", json={"prefer": prefer, "settings": settings}))
        assert job["state"] == "done", job["error"]
        return job["result"]["mechanisms_preferred"]

    reversal = api.post("reversals", json={"station": "S03", "end": "2001-01-01"}).json()
    assert api.post("reversals", json={"station": "S03", "start": "2000-01-01"}).status_code == 400
    assert api.put(f"reversals/{reversal['id']}", json={"station": "S03"}).json()["end"] is None
    assert solve() == 3
    first = api.get("mechanisms?preferred=true").json()["items"]
    assert kagan_angle_deg([[mechanism[name] for name in BY_HAND] for mechanism in first], PLANES[:3]).max() < 20
    assert [mechanism["origin_id"] for mechanism in first] == [
        row.preferred_origin_id for row in project.events.order_by("time")
    ]
    whole = api.get(f"mechanisms/{first[0]['id']}").json()
    assert [motion["station"] for motion in whole["motions"] if motion["reversed"]] == ["S03"]
    assert len(whole["family_deg"]) == 200

    saved = api.post(own[0], json={"version": 1, **BY_HAND}).json()
    assert (saved["mechanisms"][-1]["author"], saved["mechanisms"][-1]["polarity_count"]) == (api.user.username, 36)
    assert api.post(own[0], json={"version": 1, **BY_HAND}).status_code == 409
    assert api.post(own[0], json={"version": 2, **BY_HAND, "dip_deg": 91}).status_code == 422
    assert api.post(f"{own[1]}/pin", json={"version": 1, "mechanism_id": first[0]["id"]}).status_code == 404
    assert api.post(f"{own[1]}/pin", json={"version": 1, "mechanism_id": first[1]["id"]}).json()["mechanism_pinned"]
    assert (solve(prefer=False), solve(kind="composite"), solve()) == (0, 0, 1)
    preferred = [api.get(path).json()["preferred_mechanism_id"] for path in own]
    assert preferred[:2] == [saved["preferred_mechanism_id"], first[1]["id"]]

    assert api.delete(f"reversals/{reversal['id']}").status_code == 204
    assert not any(motion["reversed"] for motion in api.get(f"events/{events[0].pk}/motions").json()["used"])
    assert set(project.journal.values_list("action", flat=True)) >= {
        "mechanism saved",
        "reversal changed",
        "reversal removed",
    }

    journal.update(project, None, project, None, {"public": True})
    journal.update(project, None, events[2], None, {"published": True})
    public = Api(stack, project)
    assert {mechanism["event_id"] for mechanism in public.get("mechanisms").json()["items"]} == {events[2].pk}
    hidden = own[0], f"mechanisms/{first[0]['id']}", f"events/{events[0].pk}/motions"
    assert {public.get(path).status_code for path in hidden} == {404}
    assert public.post(own[2], json={"version": 2, **BY_HAND}).status_code == 401


def test_on_a_downward_vertical_an_imported_polarity_is_turned_until_the_analyst_reads_it(stack, project):
    contents = polarised(PLANES[:1], turned=("S00",))[0]
    contents.stations[0] = replace(contents.stations[0], channels=(ChannelRecord(location="", code="HHZ", dip_deg=90),))
    fill(project, contents)
    api, event = Api(stack, project, Role.ANALYST, "write"), project.events.get()
    api.finished(api.post("methods/locate", json={"prefer": True}))

    def after(**changes):
        pick = next(pick for pick in current_picks(event) if (pick.station, pick.phase) == ("S00", "P"))
        save_pick(event, api.user, int(pick.id), replace(pick, **changes))
        motion = next(
            motion for motion in api.get(f"events/{event.pk}/motions").json()["used"] if motion["station"] == "S00"
        )
        return motion["polarity"], motion["reversed"]

    true = "negative" if contents.events[0].picks[0].polarity == "positive" else "positive"
    sign = 1 if true == "positive" else -1
    assert [after(onset="impulsive"), after(polarity=true), after(onset="")] == [
        (sign, True),
        (sign, False),
        (sign, False),
    ]
