"""A pytest plugin that keeps skips honest.

A test may skip only because a third-party data set is absent, and in CI not even then. Any other skip, and any
expected failure, is turned into a failure. The run ends by saying how many tests skipped, and where their data
come from.
"""

import os
from collections import Counter

import pytest

from tests.support import third_party
from tests.support.data import ABSENT, THIRD_PARTY_DATA


def _reason(report):
    if hasattr(report, "wasxfail"):
        return f"expected to fail: {report.wasxfail}"
    return report.longrepr[2].removeprefix("Skipped: ")


def _absent_set(report):
    """The third-party set for whose absence the test skipped, or None if it had another reason."""
    return next((name for name in third_party.SETS if _reason(report) == ABSENT + name), None)


def _in_ci():
    return os.environ.get("CI", "").lower() in ("true", "1")


def _fail_forbidden_skip(report):
    if report.skipped and (_in_ci() or not _absent_set(report)):
        rule = "In CI no test may skip" if _in_ci() else "Only tests on third-party data may skip"
        report.longrepr = f"{rule}, and this one did: {_reason(report)}"
        report.outcome = "failed"
        vars(report).pop("wasxfail", None)  # pytest does not count a failure that has this attribute
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _fail_forbidden_skip((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return _fail_forbidden_skip((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_terminal_summary(terminalreporter):
    """Comes after pytest's own summary. It reads only the reports, which are all that xdist's workers send."""
    yield
    counts = Counter(_absent_set(report) for report in terminalreporter.stats.get("skipped", ()))
    if not counts:
        terminalreporter.write_line("No test was skipped.")
        return
    terminalreporter.section(f"{_tests(counts.total())} skipped for lack of third-party data", yellow=True)
    for name, count in sorted(counts.items()):
        credit = third_party.SETS[name]
        terminalreporter.write_line(f"{name} ({_tests(count)})\n  Made by {credit.makers}.\n  Source: {credit.source}.")
    terminalreporter.write_line(
        f"\nThese sets are not part of Nido, and were not found in {THIRD_PARTY_DATA}.\n"
        "To run their tests, set NIDO_TEST_DATA to a folder that holds each set under the name above.\n"
        "The tests read prepared copies, which add converted tables and other programs' results to the sources' files."
    )


def _tests(count):
    return "1 test" if count == 1 else f"{count} tests"
