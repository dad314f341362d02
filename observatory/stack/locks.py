"""Locks between processes. The system frees them when their holder dies."""

import fcntl
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from observatory.home import private_folder


def lock_file(name: str) -> TextIO:
    return (private_folder("locks") / name).open("a")


def try_exclusive(file: TextIO) -> bool:
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


@contextmanager
def exclusive(name: str) -> Iterator[None]:
    with lock_file(name) as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield
