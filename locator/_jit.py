"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

# A named tuple is passed to a kernel as a plain tuple, whose type numba works out ten times faster.
Fields = tuple[Any, ...]

Function = TypeVar("Function", bound=Callable[..., Any])

# Every fastmath flag except those that assume there is no NaN or infinity. The kernels use both.
_FAST_MATH = {"nsz", "arcp", "contract", "afn", "reassoc"}
_OPTIONS: dict[str, Any] = {"cache": True, "nogil": True, "error_model": "numpy", "fastmath": _FAST_MATH}


def _compiled(function: Function, **options: Any) -> Function:
    import numba  # imported here, so that a program that needs no kernel starts a second sooner

    return cast(Function, numba.njit(**_OPTIONS, **options)(function))


def kernel(function: Function) -> Function:
    """Compile a serial kernel that releases the GIL. numba's own parallel layer does not survive Celery's fork."""
    return _compiled(function)


def inner(function: Function) -> Function:
    """Compile a kernel of an inner loop. It is inlined and counts no references, so it may not allocate arrays."""
    return _compiled(function, forceinline=True, _nrt=False)
