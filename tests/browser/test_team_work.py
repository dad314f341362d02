import pytest
from playwright.sync_api import expect

from tests.support.pages import open_picker, press, settle
from tests.support.projects import client_of, fill, run_job
from tests.support.synthetic import catalogue


def compare_promote_and_undo(page, project):
    free, fixed = run_job(project).run, run_job(project, prefer=False, fixed_depth_km=3).run
    page.goto(f"/p/{project.slug}/compare/")
    expect(page.locator("#counts")).to_contain_text("Events in both: 4.")
    expect(page.locator("#trade-off .point")).to_have_count(4)
    expect(page.locator("#residuals-S .scatterlayer .point")).to_have_count(20)
    expect(page.locator("#depth_km")).to_contain_text("n = 4")
    page.get_by_role("button", name="Make the run preferred").click()
    expect(page.locator("#compared")).to_contain_text("in this selection: 4 of 4.")
    assert project.events.filter(preferred_origin__run=fixed).count() == 4
    page.get_by_role("button", name="Undo").click()
    expect(page.locator("#compared")).to_contain_text("in this selection: 0 of 4.")
    assert project.events.filter(preferred_origin__run=free).count() == 4


def clash(page, colleague, event, name):
    for each in (colleague, page):
        open_picker(each, f"/p/{event.project.slug}/events/{event.pk}/pick/#S03")
        settle(each)
    expect(page.locator("#presence")).to_have_text(f"Also viewing: {name}")
    colleague.evaluate("dispatchEvent(new Event('focus'))")
    expect(colleague.locator("#presence")).to_have_text("Also viewing: admin")
    press(colleague, "1")
    settle(colleague)
    press(page, "3")
    expect(page.locator("#trouble")).to_contain_text(f"{name} has picked P at S03")
    expect(page.locator("#trouble")).to_contain_text("Yours:")
    page.get_by_role("button", name="Keep mine").click()
    settle(page)
    assert [each.weight_code for each in event.picks.filter(station="S03", phase="P").order_by("id")][1:] == [1, 3]


@pytest.mark.slow
def test_two_analysts_compare_clash_merge_and_revert(page, sign_in, stack, project, analyst):
    fill(project, catalogue(4)[0])
    compare_promote_and_undo(page, project)
    e0, e1 = project.events.order_by("name")[:2]
    colleague = sign_in()
    cookies = client_of(analyst).cookies.items()
    colleague.context.add_cookies([{"name": name, "value": each.value, "url": stack.url} for name, each in cookies])
    clash(page, colleague, e0, analyst.username)

    page.goto(f"/p/{project.slug}/events/{e0.pk}/")
    expect(page.locator("#origins").get_by_text("picks changed")).to_have_count(2)
    page.get_by_label("Your comment").fill("<b>Twice?</b>")
    page.get_by_role("button", name="Comment").click()
    expect(page.locator(".comment p")).to_have_text("<b>Twice?</b>")
    page.get_by_role("link", name="Inputs").first.click()
    expect(page.locator("#arrivals").get_by_text("changed later")).to_have_count(1)
    page.get_by_role("button", name="Run it again").click()
    expect(page.locator("#preference")).to_contain_text("from this run: 0 of 1.")

    page.goto(f"/p/{project.slug}/")
    page.get_by_label("Which events").select_option("selection")
    page.get_by_label("What to do").select_option("publish")
    page.locator("#bulk button").click()
    page.get_by_role("button", name="Change them all").click()
    expect(page.get_by_text("Events published: 4.")).to_be_visible()
    for event in (e0, e1):
        page.locator(f'[name="events"][value="{event.pk}"]').check()
    page.get_by_label("What to do").select_option("merge")
    page.locator("#bulk button").click()
    page.locator("#nearby").get_by_role("link", name="e1").click()
    expect(page.locator("#merged")).to_contain_text("merged into e0")
    page.locator("#history").get_by_role("button", name="Revert").first.click()
    expect(page.get_by_text("The change is reverted.")).to_be_visible()
    assert project.events.filter(published=True, merged_into=None, status="preliminary").count() == 4
