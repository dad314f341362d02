"""How a published figure is held."""

import re

import pytest

from tests.support import figures
from tests.support.data import ROOT


@pytest.fixture(autouse=True)
def page(tmp_path, monkeypatch):
    monkeypatch.delenv("NIDO_FIGURES", raising=False)
    monkeypatch.setattr(figures, "FIGURES_PAGE", tmp_path / "figures.md")
    figures.FIGURES_PAGE.write_text("0.46 km, 67%, 2,955 pairs, and 16 of 20.")


@pytest.mark.parametrize(
    ("text", "accepted", "refused"),
    [
        ("0.46", (0.45, 0.47), (0.449, 0.471, float("nan"))),
        ("67%", (0.66, 0.68), (0.659, 0.681)),
        ("2,955", (2955,), (2954, 2956)),
    ],
)
def test_a_figure_is_held_from_both_sides(text, accepted, refused):
    for value in accepted:
        figures.published("A figure", value, text)
    for value in refused:
        with pytest.raises(AssertionError, match=r"is (over|under)"):
            figures.published("A figure", value, text)


@pytest.mark.parametrize(("text", "value"), [("0.4", 0.4), ("6", 6), ("955", 955), ("2", 2)])
def test_the_page_must_give_the_very_figure(text, value):
    with pytest.raises(AssertionError, match="does not give"):
        figures.published("A figure", value, text)


def test_the_readme_quotes_only_figures_of_the_page():
    def numbers(text):
        return set(re.findall(r"\d+(?:[.,]\d+)*", text))

    section = (ROOT / "README.md").read_text(encoding="utf-8").split("\n## Figures\n")[1].split("\n## ")[0]
    assert set() < numbers(section) <= numbers((ROOT / "docs/figures.md").read_text(encoding="utf-8"))
