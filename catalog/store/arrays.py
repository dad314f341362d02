"""Named arrays as the bytes of a compressed .npz."""

import io
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray


def pack(arrays: Mapping[str, NDArray[Any] | None]) -> bytes:
    present: dict[str, Any] = {name: array for name, array in arrays.items() if array is not None}
    np.savez_compressed(out := io.BytesIO(), **present)
    return out.getvalue()


def unpack(packed: bytes | memoryview) -> dict[str, Any]:
    with np.load(io.BytesIO(packed)) as arrays:
        return dict(arrays)
