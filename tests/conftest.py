"""The tests of a process share one real stack, started when first needed. Each works in a project of its own."""

import os
import shutil
import tempfile

import pytest

HOME = tempfile.mkdtemp(prefix="nido-test-")
os.environ |= {"NIDO_HOME": HOME, "DJANGO_ALLOW_ASYNC_UNSAFE": "1"}  # Playwright keeps an event loop in this thread
os.environ["NIDO_WORKERS_YIELD"] = "0"  # or they would starve beside the tests of the other process
for name in ("DATABASE_URL", "REDIS_URL", "NIDO_TILE_URL"):
    os.environ.pop(name, None)


def pytest_configure():
    from observatory.stack.session import set_up_django

    set_up_django()


def pytest_unconfigure():
    shutil.rmtree(HOME, ignore_errors=True)


def _group(item):
    """The tests of one file share a process for their fixtures, and those of the demo for its jobs."""
    return "demo" if item.get_closest_marker("demo") else f"{item.path.parent.name}.{item.path.stem}"


def _length_rank(item):
    """0 for the tests that take longest, and 3 for the quickest."""
    if item.get_closest_marker("demo"):
        return 0
    restores_a_release = item.path.parent.name == "release"
    if item.get_closest_marker("slow") or restores_a_release:
        return 1
    if item.get_closest_marker("accuracy") or {"stack", "browser", "home"} & set(item.fixturenames):
        return 2
    return 3


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """In a parallel run the long groups go first, so that the processes end on short ones and finish together."""
    ranks = {}
    for item in items:
        group = _group(item)
        item.add_marker(pytest.mark.xdist_group(group))
        ranks[group] = min(_length_rank(item), ranks.get(group, 3))
    is_parallel = hasattr(config, "workerinput")
    if is_parallel:
        items.sort(key=lambda item: ranks[_group(item)])


@pytest.fixture(autouse=True)
def demo(request):
    if request.node.get_closest_marker("demo"):
        from catalog.models import Project
        from observatory.demo import load_demo
        from observatory.jobs.models import Job

        request.getfixturevalue("stack")
        Project.objects.get_or_create(slug="survey")  # so that it is not simulated: it has tests of its own
        load_demo(print)
        unused = Job.objects.filter(project__slug="chacana", state="queued").exclude(kind__in=("locate", "correlate"))
        unused.update(state="cancelled")  # those methods have tests of their own


@pytest.fixture(scope="session")
def stack():
    from django.db import connections

    from tests.support.stack import Stack

    with Stack(HOME) as running:
        yield running
        connections.close_all()


@pytest.fixture
def project(stack):
    from tests.support.projects import new_project

    return new_project()


@pytest.fixture
def analyst(project):
    from tests.support.projects import new_member

    return new_member(project)


@pytest.fixture
def sources(project):
    """Fills the project with three picked events, and gives their true hypocentres."""
    from tests.support.projects import fill
    from tests.support.synthetic import catalogue

    contents, true = catalogue()
    fill(project, contents)
    return true


@pytest.fixture
def home():
    """An empty NIDO_HOME of the test's own."""
    with tempfile.TemporaryDirectory(prefix="nido-home-") as folder:
        yield folder
