"""GSE 1 and 2 waveforms, cut up so that ObsPy can read them safely.

Its C decoder copies each line into 83 bytes without looking at the length. So it is shown one trace at a time, with
nothing but lines of 80 characters between the header and the checksum.
"""

import re
from collections.abc import Iterator

from catalog.errors import InputError
from locator.messages import Message

_WIDTH = 80
_CHECKSUM = re.compile(rb"CHK[12] +-?\d{1,12}")  # compressed data may begin with CHK2 too, but hold no spaces


def sections(data: bytes) -> Iterator[bytes]:
    lines = [line.rstrip() for line in data.splitlines()]
    starts = [at for at, line in enumerate(lines) if line.startswith((b"WID1 ", b"WID2 "))]
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=False):
        yield _section(lines[start:end], start + 1)


def _section(lines: list[bytes], number: int) -> bytes:
    first = next((at for at, line in enumerate(lines) if line in (b"DAT1", b"DAT2")), len(lines))
    last = next((at for at in range(first, len(lines)) if _CHECKSUM.fullmatch(lines[at])), None)
    if last is None:
        raise InputError(Message("this trace has no DAT line or no CHK line; the file may be cut short"), number)
    two_lines = lines[0].startswith(b"WID1") or lines[1].startswith(b"STA2")
    body = lines[first + 1 : last]
    if b"CM6" in lines[0] or b"CMP6" in lines[0]:
        packed = b"".join(body)
        body = [packed[at : at + _WIDTH] for at in range(0, len(packed), _WIDTH)]
    checksum = b" ".join(lines[last].split())
    return b"\n".join([*lines[: 2 if two_lines else 1], lines[first], *body, checksum, b""])
