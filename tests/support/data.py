"""Finds test data: the project's own sets in tests/data, and third-party sets outside the project."""

import atexit
import csv
import lzma
import os
import shutil
import tempfile
from functools import cache
from pathlib import Path

import pytest

from tests.support import third_party

ROOT = Path(__file__).parents[2]
OWN_DATA = ROOT / "tests" / "data"
THIRD_PARTY_DATA = Path(os.environ.get("NIDO_TEST_DATA") or ROOT.parent / "shared" / "data").absolute()
ABSENT = "third-party data are absent: "


class AbsentDataError(Exception):
    pass


def find(name):
    """The path of a set, such as "calaveras", or of a file or folder within one."""
    set_name, _, within = name.partition("/")
    if set_name in third_party.SETS:
        folder = THIRD_PARTY_DATA / set_name
        if not folder.is_dir():
            raise AbsentDataError(ABSENT + set_name)
    elif set_name and (OWN_DATA / set_name).is_dir():
        folder = _unpacked(set_name)
    else:
        raise LookupError(f"{set_name!r} is neither in tests/data nor credited in tests/support/third_party.py")
    if not (folder / within).exists():
        raise FileNotFoundError(f"the set {set_name} has no {within}")
    return folder / within


def data(name):
    """As `find`, but skips the test if the whole of a third-party set is absent."""
    __tracebackhide__ = True
    try:
        return find(name)
    except AbsentDataError as error:
        pytest.skip(str(error))


def files(name, *patterns):
    """The files of a set that match the patterns. Each must match some, so that no test loops over nothing."""
    found = []
    for pattern in patterns:
        matches = sorted(data(name).glob(pattern))
        assert matches, f"nothing in {name} matches {pattern}"
        found += matches
    return found


def rows(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


@cache
def _unpacked(set_name):
    """A copy of one of the project's sets with its .xz files unpacked. It lasts as long as this process."""
    temporary = tempfile.mkdtemp(prefix="nido-data-")
    atexit.register(shutil.rmtree, temporary, ignore_errors=True)
    folder = shutil.copytree(OWN_DATA / set_name, Path(temporary, set_name))
    for packed in list(folder.rglob("*.xz")):
        packed.with_suffix("").write_bytes(lzma.decompress(packed.read_bytes()))
        packed.unlink()
    return folder
