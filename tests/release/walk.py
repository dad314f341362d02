"""Opens the pages of a restored project's jobs in Chromium."""

from concurrent.futures import ThreadPoolExecutor

from playwright.sync_api import Error, sync_playwright

from tests.support import chromium

from .installation import SLUG

# What only that kind of job's page shows, once its scripts have drawn the stored results.
_SHOWN = {
    "import": ["#report h2", "#files tbody tr"],
    "detect": ["#detected strong", "table.numbers td:text-is('S05')"],
    "pick": ["#job a[href*='/review/']"],
    "classify": ["#job a[href$='/classes/']"],
    "locate": ["#job a[href$='/stations/']", "#job a[href*='?run=']"],
    "correlate": ["#coefficients .bars .point", "#best-pairs td"],
    "relocate": ["#plan .main-svg", "#convergence .trace", "#planes td"],
    "wadati": ["#diagram .main-svg", "#residuals .bars .point"],
    "invert-1d": ["#family .trace", "#layers td", "#station-terms td"],
    "tomography": ["#trade-off .trace", "#convergence .trace", "#dampings td"],
    "magnitude": ["#values .main-svg", "#by-station .main-svg"],
    "calibrate": ["#against .main-svg", "#save-scale"],
    "b-value": ["#frequencies .trace", "#size-classes td"],
    "mechanism": ["#mechanisms td", "#station-misfits td"],
    "stress": ["#stereonet", "#stress td", "#ratios .bars .point"],
    "noise": ["#channels td", "#density .main-svg"],
}
_WAIT_MS = 60_000


def walk_jobs(nido, jobs, language):
    """The text of each job's page by the job's id, and the faults that were met.

    It has a thread of its own, since the browser tests may hold this thread's one Playwright.
    """
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(_walk, nido, jobs, language).result()


def _walk(nido, jobs, language):
    texts, faults = {}, []
    with sync_playwright() as playwright, chromium.launch(playwright) as browser:
        context = browser.new_context(base_url=nido.url, locale=language)
        context.add_cookies([{"name": "nido_session", "value": nido.member.cookies["nido_session"], "url": nido.url}])
        page = context.new_page()
        page.set_default_timeout(_WAIT_MS)
        page.on("pageerror", lambda error: faults.append(f"{page.url}: {error.stack}"))
        page.on("console", lambda message: message.type == "error" and faults.append(f"{page.url}: {message.text}"))
        for job in jobs:
            assert page.goto(f"/p/{SLUG}/jobs/{job['id']}/").status == 200, job
            assert page.locator("html").get_attribute("lang") == language
            for selector in _SHOWN[job["kind"]] if job["state"] == "done" else ["#job [role=alert]"]:
                try:
                    page.wait_for_selector(selector, state="attached")
                except Error:
                    faults.append(f"the page of '{job['title']}' does not show {selector}")
                    break
            texts[job["id"]] = " ".join(page.locator("#job").text_content().split())
    return texts, faults
