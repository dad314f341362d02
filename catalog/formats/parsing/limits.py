"""How large an input may be. docs/data.md states the same."""

from catalog.errors import InputError
from locator.messages import Message

FILE_BYTES = 4 * 2**30  # after gzip or zip
TEXT_LINES = 10_000_000
TEXT_BYTES = 2**30  # of a file that is read whole, which XML is not
UPLOAD_BYTES = 16 * 2**30
ARCHIVE_BYTES = 64 * 2**30
ARCHIVE_MEMBERS = 200_000
EXPANSION = 200  # how many times its own size a compressed file may unpack to
FREE_EXPANSION_BYTES = 256 * 2**20  # up to this size, it may unpack at any ratio


def gib(size: int) -> str:
    return f"{size / 2**30:.3g} GiB"


def check_file_size(size: int) -> None:
    if size > FILE_BYTES:
        raise InputError(
            Message("it is {size}, and the limit is {limit}; split it", size=gib(size), limit=gib(FILE_BYTES))
        )


def check_text_size(size: int) -> None:
    if size > TEXT_BYTES:
        raise InputError(
            Message("it is text of {size}, and the limit is {limit}; split it", size=gib(size), limit=gib(TEXT_BYTES))
        )


def check_download_size(size: int) -> None:
    if size > ARCHIVE_BYTES:
        raise InputError(
            Message(
                "the download has reached {size}, and the limit is {limit}; split it",
                size=gib(size),
                limit=gib(ARCHIVE_BYTES),
            )
        )
