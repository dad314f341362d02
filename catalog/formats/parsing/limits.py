"""How large an input may be. docs/data.md states the same."""

from catalog.errors import InputError

FILE_BYTES = 4 * 2**30  # after gzip or zip
TEXT_BYTES, TEXT_LINES = 2**30, 10_000_000  # of a file that is read whole; XML is not
UPLOAD_BYTES = 16 * 2**30
ARCHIVE_BYTES, ARCHIVE_MEMBERS = 64 * 2**30, 200_000
EXPANSION, FREE_EXPANSION_BYTES = 200, 256 * 2**20  # the first holds only above the second


def gib(size: int) -> str:
    return f"{size / 2**30:.3g} GiB"


def check_size(size: int, most: int, what: str) -> None:
    if size > most:
        raise InputError(f"{what} {gib(size)}, and the limit is {gib(most)}; split it")
