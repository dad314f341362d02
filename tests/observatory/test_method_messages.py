"""Whatever a method says can be shown in another language. Every method is run on a release's simulated inputs."""

import contextlib
import re
from dataclasses import replace
from pathlib import Path

import pytest

from locator.messages import Message
from observatory.cli import main
from observatory.methods.common.labels import COMMON_LABELS
from observatory.methods.registry import METHODS
from tests.release.surface.commands import RUNS

RELEASE = Path(__file__).parents[1] / "release" / "0.1.0"
FURTHER_RUNS = {
    "mechanism --kind composite": RUNS["mechanism"],
    "b-value --method least-squares": RUNS["b-value"],
    "calibrate --corrections yes": RUNS["calibrate"],
    "detect --unlocated keep": "waveforms",
    "invert-1d --max-gap-deg 120": RUNS["invert-1d"],
    "relocate --max-gap-deg 120 --max-station-km 15": RUNS["relocate"],
}
# The keys of these counts are the data's own codes, such as ML or A.
COUNTS_BY_CODE = ("magnitude_types", "qualities")
TWO_WORDS = re.compile(r"\b[a-z]{2,} [a-z]{2,}\b")


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """For each method's name, the results of each of its commands, with the progress lines that came before them."""
    out = tmp_path_factory.mktemp("methods")
    recorded = {name: [] for name in METHODS}

    def recording(method):
        def run(inputs, settings, progress):
            lines = []
            results = method.run(inputs, settings, lambda share, message="", curves=(): lines.append(message))
            recorded[method.name].append((results, list(filter(None, lines))))
            return results

        return replace(method, run=run)

    with pytest.MonkeyPatch.context() as patch, contextlib.chdir(RELEASE / "inputs"):
        for name, method in list(METHODS.items()):
            patch.setitem(METHODS, name, recording(method))
        for command, given in (RUNS | FURTHER_RUNS).items():
            words = [word.format(out=out) for word in f"{command} {given}".split()]
            assert main([*words, "--out", str(out / command)]) == 0
    return recorded


def summary_keys(value):
    if isinstance(value, dict):
        for key, item in value.items():
            yield key
            yield from () if key in COUNTS_BY_CODE else summary_keys(item)
    elif isinstance(value, list):
        for item in value:
            yield from summary_keys(item)


def strings_within(value):
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict):
        yield from strings_within(list(value.items()))
    elif isinstance(value, list | tuple):
        for item in value:
            yield from strings_within(item)


def reasons_and_notes(results):
    for outcome in results.outcomes:
        if isinstance(outcome, str):
            yield outcome
        elif outcome:
            yield from outcome.flags
            yield from (arrival.note for arrival in outcome.arrivals if arrival.note)


def plain_prose(text):
    """The English within a text that no catalogue could translate."""
    if isinstance(text, Message):
        return [prose for part in strings_within(list(text.parameters.values())) for prose in plain_prose(part)]
    return [text] if TWO_WORDS.search(text) else []


def test_english_is_noticed_in_a_parameter_at_any_depth():
    inner = Message("{station}: {cause}", station="PISA", cause="no samples")
    assert plain_prose(Message("left out: {reason}", reason=inner)) == ["no samples"]


@pytest.mark.parametrize("name", METHODS)
def test_every_key_of_a_summary_has_a_label(runs, name):
    assert runs[name], "add a command for this method to FURTHER_RUNS"
    labels = COMMON_LABELS | dict(METHODS[name].labels)
    keys = [key for results, _ in runs[name] for key in summary_keys(results.summary)]
    # A reason is its own label, unless it is a single word, which a page cannot tell from a key.
    assert {key for key in keys if key not in labels and (key.isidentifier() or not isinstance(key, Message))} == set()
    assert all(isinstance(label, Message) for label in labels.values())


@pytest.mark.parametrize("name", METHODS)
def test_reasons_notes_and_progress_lines_are_whole_messages(runs, name):
    assert runs[name], "add a command for this method to FURTHER_RUNS"
    for results, progress_lines in runs[name]:
        said = [*reasons_and_notes(results), *progress_lines]
        assert {text for text in said if not isinstance(text, Message)} == set()
        texts = [*said, *strings_within([results.summary, results.details])]
        assert {prose for text in texts for prose in plain_prose(text)} == set()
