"""Spreading work over the processor's cores. Threads are enough, because the kernels release the GIL.

>>> list(parallel_map(abs, [-3, 2, -1]))
[3, 2, 1]
"""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

__all__ = ["core_count", "parallel_map"]

Item = TypeVar("Item")
Result = TypeVar("Result")


def core_count() -> int:
    """The number of cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def parallel_map(function: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
    """Like `map`, with one thread for each core. The results come in the order of the items.

    Work that has not begun is dropped when the caller stops reading.
    """
    if len(items) < 2:
        yield from map(function, items)
        return
    pool = ThreadPoolExecutor(core_count())
    try:
        yield from pool.map(function, items)
    finally:
        pool.shutdown(cancel_futures=True)
