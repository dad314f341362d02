"""The rules on skipping, seen from whole runs of pytest in a folder of their own."""

import os
import subprocess
import sys

import pytest

from tests.support.data import ROOT

NEEDS_DATA = """
import pytest
from tests.support.data import data

@pytest.fixture
def folder():
    return data("calaveras")

def test_own():
    assert data("truth-volcano/picks.csv").read_text().startswith("event_id,")

def test_in_a_fixture(folder):
    assert folder.is_dir()

@pytest.mark.parametrize("name", ["calaveras", "colima"])
def test_in_the_body(name):
    assert data(name).is_dir()
"""

OTHER_EXCUSES = """
import pytest
from tests.support.data import data, files

def test_skip():
    pytest.skip("no such tool")

@pytest.mark.skipif(True, reason="not on this system")
def test_marked(): ...

@pytest.mark.parametrize("case", [])
def test_no_cases(case): ...

@pytest.mark.xfail(reason="known")
def test_expected_failure():
    assert False

def test_uncredited_set():
    data("nobodys")

def test_file_missing_from_a_set_that_is_present():
    data("colima/picks.csv")

def test_pattern_that_matches_nothing():
    files("colima", "*.csv")
"""


@pytest.fixture
def run(tmp_path):
    def run_pytest(source, *flags, ci="", present=()):
        (tmp_path / "test_sample.py").write_text(source)
        for name in present:
            (tmp_path / "sets" / name).mkdir(parents=True)
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}
        environment |= {"CI": ci, "NIDO_TEST_DATA": str(tmp_path / "sets"), "PYTHONPATH": str(ROOT)}
        command = [sys.executable, "-m", "pytest", "--disable-plugin-autoload", "-p", "tests.support.skips", *flags]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        return done.returncode, done.stdout

    return run_pytest


serial_and_parallel = pytest.mark.parametrize("flags", [(), ("-p", "xdist", "-n", "2")], ids=["serial", "xdist"])


def test_this_run_obeys_the_rules(pytestconfig):
    assert pytestconfig.pluginmanager.has_plugin("tests.support.skips")


@serial_and_parallel
def test_the_run_ends_by_counting_its_skips_and_crediting_their_data(run, flags):
    status, output = run(NEEDS_DATA, *flags)
    _, ending = output.split("3 tests skipped for lack of third-party data")
    assert (status, "1 passed, 3 skipped" in ending) == (0, True)
    for words in ("calaveras (2 tests)", "Waldhauser", "fwaldhauser/HypoDD", "colima (1 test)", "NIDO_TEST_DATA"):
        assert words in ending
    assert "corinth" not in ending


@serial_and_parallel
def test_in_ci_absent_data_fail_the_run(run, flags):
    status, output = run(NEEDS_DATA, *flags, ci="true")
    assert (status, "2 failed, 1 passed, 1 error" in output) == (1, True)
    assert "In CI no test may skip, and this one did: third-party data are absent: colima" in output


def test_with_the_data_ci_passes(run):
    status, output = run(NEEDS_DATA, ci="true", present=("calaveras", "colima"))
    assert (status, "4 passed" in output, "No test was skipped." in output) == (0, True, True)


def test_no_other_excuse_is_accepted(run):
    status, output = run(OTHER_EXCUSES, present=("colima",))
    assert (status, "5 failed, 2 errors" in output) == (1, True)
    assert "Only tests on third-party data may skip, and this one did: no such tool" in output


def test_a_whole_file_may_not_skip_for_a_missing_package(run):
    status, output = run("import pytest\npytest.importorskip('no_such_package')")
    assert (status, "Only tests on third-party data may skip" in output) == (2, True)
