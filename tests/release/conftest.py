import tempfile

import pytest

from tests.support.stack import NIDO, Stack

from . import answers
from .installation import PROJECT, Installation, run
from .releases import RELEASES


@pytest.fixture(scope="module", params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    """The folder in which a release is recorded."""
    return request.param


@pytest.fixture(scope="module")
def nido(release):
    """The release's backup, restored, migrated and served by the present code."""
    with tempfile.TemporaryDirectory(prefix="nido-home-") as home:
        run(home, [*NIDO, "restore", str(release / "backup")])
        with Stack(home) as stack:
            yield Installation(home, stack.url, run(home, [*NIDO, "password", "admin"]).strip())


@pytest.fixture(scope="module")
def recorded(release):
    """The release's answers, by group and question."""
    return answers.load(release)


@pytest.fixture(scope="module")
def stored(recorded):
    """Gives what the release's REST API said of one thing, such as `runs/1`, or the items of a list, such as `runs`."""

    def answer(address):
        if "/" in address:
            return recorded["rest"][f"member {PROJECT}/{address}"]["body"]
        return recorded["rest"][f"member {PROJECT}/{address}?limit=1000"]["body"]["items"]

    return answer
