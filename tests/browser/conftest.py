import pytest
from playwright.sync_api import sync_playwright

from tests.support import chromium


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield chromium.launch(playwright)


@pytest.fixture
def sign_in(browser, stack):
    """Opens a page as the admin. A script error or a request to another host fails the test."""
    faults, contexts = [], []

    def open_page():
        contexts.append(browser.new_context(base_url=stack.url, viewport={"width": 1366, "height": 768}))
        page = contexts[-1].new_page()
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on(
            "request",
            lambda request: request.url.startswith((stack.url, "blob:", "data:")) or faults.append(request.url),
        )
        page.goto("/")
        page.get_by_label("Username").fill("admin")
        page.get_by_label("Password").fill(stack.password)
        page.get_by_role("button", name="Sign in").click()
        page.get_by_role("heading", name="Projects").wait_for()
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture
def page(sign_in):
    return sign_in()
