"""Waveforms as the methods see them, whether they come from the archive or from files."""

import math
import os
import tempfile
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import cached_property
from itertools import groupby
from typing import IO, NamedTuple, Protocol

import numpy as np

from catalog.records import TraceRecord

Span = tuple[float, float]

_MAX_STEP = 1.5  # a step of more sample intervals than this from one sample to the next is a gap


class Stream(NamedTuple):
    network: str
    station: str
    location: str
    channel: str

    def __str__(self) -> str:
        return ".".join(self)


def stream_of(trace: TraceRecord) -> Stream:
    return Stream(trace.network, trace.station, trace.location, trace.channel)


class Recordings(Protocol):
    def spans(self, start_s: float | None = None, end_s: float | None = None) -> dict[Stream, list[Span]]:
        """For each stream that reaches into a period, the first and last samples of its runs without a gap."""

    def read(self, start_s: float, end_s: float, streams: Collection[Stream] | None = None) -> list[TraceRecord]:
        """The samples within a window, in order of stream and time. A gap starts a new trace."""


def cut(trace: TraceRecord, start: int, stop: int) -> TraceRecord:
    return replace(trace, start_s=trace.start_s + start / trace.sample_rate_hz, samples=trace.samples[start:stop])


def sample_range(first_s: float, rate_hz: float, start_s: float, end_s: float) -> tuple[int, int]:
    """The indices of the samples within a window, which may reach past the last."""
    start = max(0, math.ceil((start_s - first_s) * rate_hz - 1e-3))
    return start, max(start, math.floor((end_s - first_s) * rate_hz + 1e-3) + 1)


def joined(traces: Iterable[TraceRecord]) -> list[TraceRecord]:
    """Join the traces that abut or overlap. They must be in order of stream, rate and time."""
    whole: list[TraceRecord] = []
    for _, stream in groupby(
        (trace for trace in traces if len(trace.samples)), lambda trace: (stream_of(trace), trace.sample_rate_hz)
    ):
        runs: list[tuple[TraceRecord, list[np.ndarray]]] = []
        count = 0
        for trace in stream:
            lag = (trace.start_s - runs[-1][0].start_s) * trace.sample_rate_hz - (count - 1) if runs else math.inf
            if lag > _MAX_STEP:
                runs.append((trace, [trace.samples]))
                count = len(trace.samples)
            else:
                runs[-1][1].append(trace.samples[max(0, 1 - round(lag)) :])
                count += len(runs[-1][1][-1])
        whole += [replace(first, samples=np.concatenate(parts)) if parts[1:] else first for first, parts in runs]
    return whole


def runs_of(pieces: Iterable[tuple[Stream, float, float, float]]) -> dict[Stream, list[Span]]:
    """Each stream's runs without a gap. A piece is a stream, its first and last sample and its rate, in time order."""
    runs: dict[Stream, list[Span]] = defaultdict(list)
    for stream, start_s, end_s, rate_hz in pieces:
        if (own := runs[stream]) and start_s <= own[-1][1] + _MAX_STEP / rate_hz:
            own[-1] = own[-1][0], max(own[-1][1], end_s)
        else:
            own.append((start_s, end_s))
    return dict(runs)


class Held(NamedTuple):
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
        self.held: list[Held] = []
        self._file: IO[bytes] | None = None

    def add(self, trace: TraceRecord, file: str = "") -> None:
        self._file = self._file or tempfile.TemporaryFile()  # noqa: SIM115 - it is closed and deleted with this object
        about = stream_of(trace), trace.sample_rate_hz, trace.start_s, trace.end_s, file
        self.held.append(Held(*about, trace.samples.dtype, self._file.tell()))
        self._file.write(np.ascontiguousarray(trace.samples).data)
        self._file.flush()
        self.__dict__.pop("_ends_s", None)

    @cached_property
    def _ends_s(self) -> np.ndarray:
        return np.array([(entry.start_s, entry.end_s) for entry in self.held]).reshape(-1, 2).T

    def _overlapping(self, start_s: float | None, end_s: float | None) -> list[Held]:
        firsts_s, lasts_s = self._ends_s
        inside = (lasts_s >= (-math.inf if start_s is None else start_s)) & (
            firsts_s <= (math.inf if end_s is None else end_s)
        )
        return [self.held[index] for index in np.flatnonzero(inside).tolist()]

    def spans(self, start_s: float | None = None, end_s: float | None = None) -> dict[Stream, list[Span]]:
        return runs_of(
            sorted(
                (entry.stream, entry.start_s, entry.end_s, entry.rate_hz) for entry in self._overlapping(start_s, end_s)
            )
        )

    def read(self, start_s: float, end_s: float, streams: Collection[Stream] | None = None) -> list[TraceRecord]:
        wanted = [entry for entry in self._overlapping(start_s, end_s) if streams is None or entry.stream in streams]
        return self.traces(wanted, start_s, end_s)

    def traces(self, held: Iterable[Held], start_s: float, end_s: float) -> list[TraceRecord]:
        return joined(self._trace(entry, start_s, end_s) for entry in sorted(held, key=lambda entry: entry[:3]))

    def _trace(self, held: Held, start_s: float, end_s: float) -> TraceRecord:
        assert self._file
        start, stop = sample_range(held.start_s, held.rate_hz, start_s, min(end_s, held.end_s))
        data = os.pread(
            self._file.fileno(), (stop - start) * held.kind.itemsize, held.offset + start * held.kind.itemsize
        )
        first_s = held.start_s + start / held.rate_hz
        samples = np.frombuffer(data, held.kind).copy()
        return TraceRecord(**held.stream._asdict(), start_s=first_s, sample_rate_hz=held.rate_hz, samples=samples)
