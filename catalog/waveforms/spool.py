"""The waveforms of files, kept in a temporary file while a command works on them."""

import math
import os
import tempfile
from collections.abc import Collection, Iterable
from functools import cached_property
from typing import IO, NamedTuple

import numpy as np

from catalog.records import TraceRecord
from catalog.waveforms.recordings import Span, Stream, joined, runs_of, sample_range, stream_of


class SpooledTrace(NamedTuple):
    """What a spooled trace is, and where its samples lie in the temporary file."""

    stream: Stream
    rate_hz: float
    start_s: float
    end_s: float
    file: str
    kind: np.dtype
    offset: int


class Spooled:
    """The traces of files, written to a temporary file one by one, so that they take little memory."""

    def __init__(self) -> None:
        self.entries: list[SpooledTrace] = []
        self._file: IO[bytes] | None = None

    def add(self, trace: TraceRecord, file: str = "") -> None:
        self._file = self._file or tempfile.TemporaryFile()  # noqa: SIM115 - it is closed and deleted with this object
        about = stream_of(trace), trace.sample_rate_hz, trace.start_s, trace.end_s, file
        self.entries.append(SpooledTrace(*about, trace.samples.dtype, self._file.tell()))
        self._file.write(np.ascontiguousarray(trace.samples).data)
        self._file.flush()
        self.__dict__.pop("_ends_s", None)

    @cached_property
    def _ends_s(self) -> np.ndarray:
        return np.array([(entry.start_s, entry.end_s) for entry in self.entries]).reshape(-1, 2).T

    def _overlapping(self, start_s: float | None, end_s: float | None) -> list[SpooledTrace]:
        firsts_s, lasts_s = self._ends_s
        inside = (lasts_s >= (-math.inf if start_s is None else start_s)) & (
            firsts_s <= (math.inf if end_s is None else end_s)
        )
        return [self.entries[index] for index in np.flatnonzero(inside).tolist()]

    def spans(self, start_s: float | None = None, end_s: float | None = None) -> dict[Stream, list[Span]]:
        return runs_of(
            sorted(
                (entry.stream, entry.start_s, entry.end_s, entry.rate_hz) for entry in self._overlapping(start_s, end_s)
            )
        )

    def read(self, start_s: float, end_s: float, streams: Collection[Stream] | None = None) -> list[TraceRecord]:
        wanted = [entry for entry in self._overlapping(start_s, end_s) if streams is None or entry.stream in streams]
        return self.traces(wanted, start_s, end_s)

    def traces(self, entries: Iterable[SpooledTrace], start_s: float, end_s: float) -> list[TraceRecord]:
        return joined(self._trace(entry, start_s, end_s) for entry in sorted(entries, key=lambda entry: entry[:3]))

    def _trace(self, entry: SpooledTrace, start_s: float, end_s: float) -> TraceRecord:
        assert self._file
        start, stop = sample_range(entry.start_s, entry.rate_hz, start_s, min(end_s, entry.end_s))
        data = os.pread(
            self._file.fileno(), (stop - start) * entry.kind.itemsize, entry.offset + start * entry.kind.itemsize
        )
        first_s = entry.start_s + start / entry.rate_hz
        samples = np.frombuffer(data, entry.kind).copy()
        return TraceRecord(**entry.stream._asdict(), start_s=first_s, sample_rate_hz=entry.rate_hz, samples=samples)
