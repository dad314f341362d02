"""Nothing that a release made public has disappeared or changed. Additions are welcome."""

import pytest

from .surface import SECTIONS
from .surface.listing import breaks, render


@pytest.mark.parametrize("section", SECTIONS)
def test_the_public_surface_is_kept(release, section):
    released = (release / "surface" / f"{section}.txt").read_text(encoding="utf-8")
    assert released
    found = breaks(released, render(SECTIONS[section](release / "inputs")))
    assert not found, f"A program written against {release.name} would break:\n" + "\n".join(found)
