"""Waveforms as the methods see them, whether they come from the archive or from files."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple, Protocol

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
