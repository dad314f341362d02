"""Compiles every kernel, or loads it from the cache, so that no job waits for that."""

import gc
import sys

from observatory.methods.base import AnyMethod, Inputs
from observatory.methods.registry import METHODS
from observatory.methods.settings import Settings


def warm(method: AnyMethod, inputs: Inputs | None = None, settings: Settings | None = None) -> None:
    if method.warm:
        method.warm(inputs, settings)
    gc.freeze()  # numba leaves many objects, none of them garbage


def warm_all(compiler: str | None = None) -> None:
    """Warm every method, or those that belong to one of the two compiling processes."""
    for method in METHODS.values():
        if compiler in (None, method.compiler):
            warm(method)


if __name__ == "__main__":
    warm_all(*sys.argv[1:])
