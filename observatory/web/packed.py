"""Arrays for the browser, which static/js/http.js unpacks."""

import json
import struct
from collections.abc import Iterable
from typing import Any

from django.http import HttpResponse
from numpy.typing import NDArray


def packed_response(header: Any, arrays: Iterable[NDArray[Any]]) -> HttpResponse:
    """A JSON header's length as a uint32, the header, and the arrays one after another as float32."""
    text = json.dumps(header).encode()
    text += b" " * (-len(text) % 4)
    blocks = (array.astype("<f4", copy=False).tobytes() for array in arrays)
    return HttpResponse(b"".join([struct.pack("<I", len(text)), text, *blocks]), "application/octet-stream")
