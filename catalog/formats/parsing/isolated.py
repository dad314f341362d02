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

CPU_S, CPU_S_PER_MB = 20, 2
MEMORY_BYTES, MEMORY_PER_BYTE = 2 * 2**30, 40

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
        process, self._process = self._process, None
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


def read_apart(reader: Callable[[str], Any], stream: BinaryIO, name: str) -> tuple[Any, list[str]]:
    """What `reader` makes of a file that holds the stream, and its warnings. `name` is the format's."""
    with tempfile.TemporaryDirectory(prefix="nido-read-") as place:
        folder = Path(place)
        with (folder / "input").open("wb") as copy:
            shutil.copyfileobj(stream, copy)
            size = copy.tell()
        limits = CPU_S + CPU_S_PER_MB * size // 10**6, MEMORY_BYTES + MEMORY_PER_BYTE * size
        if code := _exit_code(reader, folder, *limits):
            cause = "never finishes with it" if code == -signal.SIGXCPU else "fails on it"
            raise unreadable(name, f"the reader {cause}, so it is probably damaged")
        with (folder / "output").open("rb") as output:
            result, failure, warned = pickle.load(output)  # written by our own process, and never the user's bytes
    if failure:
        raise unreadable(name, failure)
    return result, list(dict.fromkeys(map(_one_line, warned)))


def unreadable(name: str, cause: object) -> InputError:
    return InputError(f"it begins as {name} but cannot be read: {_one_line(str(cause))}")


def _one_line(text: str) -> str:
    return "".join(filter(str.isprintable, " ".join(text.split())))[:300]
