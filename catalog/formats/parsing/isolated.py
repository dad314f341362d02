"""ObsPy's readers, run in another process with limits on time and memory.

One wrong byte in a miniSEED or GSE file can crash its C reader, and with it a web server or a worker.
"""

import atexit
import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, BinaryIO

from catalog.errors import InputError
from catalog.formats.parsing.isolated_server import OUT_OF_MEMORY
from catalog.records import Note
from locator.messages import Message

CPU_S = 20
CPU_S_PER_MB = 2
MEMORY_BYTES = 2 * 2**30
MEMORY_PER_BYTE = 40

# A reader that runs past its buffer returns other memory as samples, so the process is told no passwords.
_INHERITED = ("PATH", "HOME", "TMPDIR", "LANG", "LC_ALL", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH")


class _Server:
    """Started when first needed. It ends when its input closes, so it never outlives us."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._owner = os.getpid()
        atexit.register(self._stop)

    def exit_code(self, *request: Any) -> int:
        if self._process is None or self._process.poll() is not None:
            self._stop()
            self._process = self._start()
        assert self._process.stdin and self._process.stdout
        try:
            self._process.stdin.write(pickle.dumps(request))
            self._process.stdin.flush()
            if not (answer := self._process.stdout.readline()):
                raise RuntimeError("the process that runs ObsPy's readers has stopped")
            return int(answer)
        except BaseException:  # or its late answer would be taken for the next file's
            self._stop()
            raise

    def _start(self) -> subprocess.Popen[bytes]:
        inherited = {name: os.environ[name] for name in _INHERITED if name in os.environ}
        return subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("isolated_server.py"))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=inherited | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"},
            process_group=0,
        )

    def _stop(self) -> None:
        process = self._process
        self._process = None
        if process and self._owner == os.getpid():
            with suppress(OSError), process:
                if process.poll() is None:
                    os.killpg(process.pid, signal.SIGKILL)


@cache
def _idle(process_id: int) -> list[_Server]:
    """Each process has its own, since forked workers must not share their parent's."""
    return []


def _exit_code(*request: Any) -> int:
    """Threads that read at once each get a server."""
    idle = _idle(os.getpid())
    try:
        server = idle.pop()
    except IndexError:
        server = _Server()
    try:
        return server.exit_code(*request)
    finally:
        idle.append(server)


def read_isolated(reader: Callable[[str], Any], stream: BinaryIO, name: str) -> tuple[Any, list[str]]:
    """What `reader` makes of a file that holds the stream, and its warnings. `name` is the format's."""
    with tempfile.TemporaryDirectory(prefix="nido-read-") as place:
        folder = Path(place)
        with (folder / "input").open("wb") as copy:
            shutil.copyfileobj(stream, copy)
            size = copy.tell()
        limits = CPU_S + CPU_S_PER_MB * size // 10**6, MEMORY_BYTES + MEMORY_PER_BYTE * size
        if code := _exit_code(reader, folder, *limits):
            raise unreadable(name, _cause_of_exit(code))
        with (folder / "output").open("rb") as output:
            result, failure, warning_texts = pickle.load(
                output
            )  # written by our own process, and never the user's bytes
    if failure is not None:
        raise unreadable(name, obspy_cause(failure))
    return result, list(dict.fromkeys(map(_one_line, warning_texts)))


def _cause_of_exit(code: int) -> Message:
    if code == OUT_OF_MEMORY:
        return Message("it asks for far more memory than its size explains")
    if code == -signal.SIGXCPU:
        return Message("the reader never finishes with it, so it is probably damaged")
    return Message("the reader fails on it, so it is probably damaged")


def unreadable(name: str, cause: str) -> InputError:
    return InputError(Message("it begins as {format} but cannot be read: {cause}", format=name, cause=cause))


def obspy_cause(explanation: str) -> Message:
    """Our cause for a failure in ObsPy, which quotes ObsPy's own explanation if it gave one."""
    if quoted := _one_line(explanation):
        return Message("it is damaged or cut short (ObsPy says: {quoted})", quoted=quoted)
    return Message("it is damaged or cut short")


def obspy_note(warning: str) -> Note:
    return Note(Message("ObsPy warns: {quoted}", quoted=warning))


def _one_line(text: str) -> str:
    return "".join(filter(str.isprintable, " ".join(text.split())))[:300]
