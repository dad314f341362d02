"""The benchmarks' verdicts, on made-up figures. Nothing here is timed."""

import importlib
import runpy
import sys
from types import SimpleNamespace

import pytest

from benchmarks import Figure, runner
from benchmarks.peers import Peer, compare
from tests.support.data import AbsentDataError

MET = Figure("quick", 1.0, "s", most=1.0)


@pytest.fixture
def status_of(monkeypatch):
    """The exit status of `python -m benchmarks location grids`, where the first gives these figures or errors."""

    def run(*outcomes):
        def measure():
            for outcome in outcomes:
                if isinstance(outcome, Exception):
                    raise outcome
                yield outcome

        later = Figure("a later benchmark", 1.0, "s")
        monkeypatch.setitem(sys.modules, "benchmarks.location", SimpleNamespace(measure=measure))
        monkeypatch.setitem(sys.modules, "benchmarks.grids", SimpleNamespace(measure=lambda: [later]))
        monkeypatch.setattr(sys, "argv", ["benchmarks", "location", "grids"])
        with pytest.raises(SystemExit) as stopped:
            runpy.run_module("benchmarks", run_name="__main__")
        return stopped.value.code

    return run


def test_it_exits_with_0_when_every_target_is_met(status_of, capsys):
    assert status_of(MET, Figure("no target", 99.0, "s")) == 0
    assert capsys.readouterr().out.endswith("Every target is met.\n")


@pytest.mark.parametrize(
    ("outcome", "words"),
    [
        (Figure("too slow", 1.01, "s", most=1.0), "too slow"),
        (Figure("too few", 23, "", least=24), "too few"),
        (Figure("not a number", float("nan"), "s", most=1.0), "not a number"),
        (AbsentDataError("no calaveras"), "Set NIDO_TEST_DATA"),
        (RuntimeError("the command failed"), "the command failed"),
    ],
)
def test_a_miss_exits_with_1_after_the_rest_have_run(status_of, capsys, outcome, words):
    assert status_of(MET, outcome) == 1
    figures, misses = capsys.readouterr().out.split("Missed: 1")
    assert ("a later benchmark" in figures, words in misses) == (True, True)


def test_an_unknown_name_is_refused(capsys):
    with pytest.raises(SystemExit, match="2"):
        runner.main(["location", "speed"])
    assert "no benchmark named speed" in capsys.readouterr().err


@pytest.mark.parametrize("name", runner.NAMES)
def test_each_benchmark_can_be_imported(name):
    assert callable(importlib.import_module(f"benchmarks.{name}").measure)


def test_the_two_sides_run_in_turn_and_their_medians_give_the_ratio():
    elapsed_s = iter([9.0, 1.0, 10.0, 2.0, 50.0, 3.0]).__next__
    ours, theirs, ratio = compare("Task", elapsed_s, Peer("Other", True, elapsed_s), max_ratio=2, repeats=3)
    assert (ours.value, theirs.value, ratio.value) == (10, 2, 5)
    assert (ratio.met, ratio.peer) == (False, "Nido is slower")


def test_a_peer_that_is_not_installed_is_named_and_gives_no_ratio():
    [ours] = compare("Task", lambda: 1.0, Peer("Other", False, pytest.fail), max_ratio=2)
    assert ours.peer == "not compared with Other: not on the PATH"
