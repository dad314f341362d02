"""The program behind `isolated`: it forks once for each file, so a reader that crashes spoils nothing for the next.

It is run by its path and imports nothing of Nido's, so that it starts quickly.
"""

import gc
import os
import pickle
import resource
import sys
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any


def _work(reader: Callable[[str], Any], folder: Path, cpu_s: int, memory_bytes: int) -> None:
    for kind, limit in ((resource.RLIMIT_CORE, 0), (resource.RLIMIT_CPU, cpu_s), (resource.RLIMIT_AS, memory_bytes)):
        with suppress(ValueError, OSError):  # a lower limit already holds, or the system has none of this kind
            resource.setrlimit(kind, (limit, resource.getrlimit(kind)[1]))
    result, failure = None, ""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", UserWarning)
        try:
            result = reader(str(folder / "input"))
        except MemoryError:
            failure = "it asks for far more memory than its size explains"
        except Exception as error:  # ObsPy raises plain Exception
            failure = str(error).replace(str(folder / "input"), "the file") or "it is damaged"
    with (folder / "output").open("wb") as out:
        pickle.dump((result, failure, [str(each.message) for each in caught]), out, pickle.HIGHEST_PROTOCOL)


def _serve() -> None:
    answers = os.dup(1)
    os.dup2(2, 1)  # C readers print their complaints
    time.strptime("2000001", "%Y%j")  # ObsPy's first use of it would cost every fork more than its file does
    while True:
        request = pickle.load(sys.stdin.buffer)
        gc.freeze()  # or the fork's collector would copy every page
        if not (child := os.fork()):
            try:
                _work(*request)
                os._exit(0)
            finally:
                os._exit(1)
        os.write(answers, b"%d\n" % os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))


if __name__ == "__main__":
    with suppress(EOFError):
        _serve()
