"""The program behind `isolated`: it forks once for each file, so a reader that crashes spoils nothing for the next.

It is run by its path and imports nothing of Nido's, so that it starts quickly.
"""

import gc
import os
import pickle
import resource
import sys
import time
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

OUT_OF_MEMORY = 3  # the exit code of a fork whose reader asked for too much


def explanation_of(error: Exception) -> str:
    """What ObsPy says is wrong with a file. It is empty where Python or NumPy merely tripped over a value."""
    place = traceback.extract_tb(error.__traceback__)[-1]
    deliberate = "obspy" in Path(place.filename).parts and (place.line or "").startswith("raise ")
    return str(error) if deliberate else ""


def _work(reader: Callable[[str], Any], folder: Path, cpu_s: int, memory_bytes: int) -> None:
    for kind, limit in ((resource.RLIMIT_CORE, 0), (resource.RLIMIT_CPU, cpu_s), (resource.RLIMIT_AS, memory_bytes)):
        with suppress(ValueError, OSError):  # a lower limit already holds, or the system has none of this kind
            resource.setrlimit(kind, (limit, resource.getrlimit(kind)[1]))
    result = None
    failure = None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", UserWarning)
        try:
            result = reader(str(folder / "input"))
        except MemoryError:
            os._exit(OUT_OF_MEMORY)
        except Exception as error:  # ObsPy raises plain Exception
            failure = explanation_of(error).replace(str(folder / "input"), "the file")
    with (folder / "output").open("wb") as out:
        pickle.dump((result, failure, [str(warning.message) for warning in caught]), out, pickle.HIGHEST_PROTOCOL)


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
