"""A channel's power spectra, window by window, by McNamara and Buland's method as ObsPy's PPSD has it."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from catalog.records import TraceRecord
from catalog.waveforms.recordings import Recordings, Span, Stream
from locator.messages import Message
from observatory.methods.noise.responses import COUNTS, Calibration, Calibrations

Floats = NDArray[np.float64]

# All channels share these periods, an eighth of an octave apart.
PERIODS_S = 2.0 ** (np.arange(-96, 81) / 8)
FLAT = Message("constant samples")

_WINDOWS_S = (3600.0, 1800.0, 900.0, 600.0, 300.0, 120.0, 60.0, 30.0, 15.0, 10.0, 5.0)
_MIN_WINDOWS = 9
_MIN_SAMPLES = 130


@dataclass(frozen=True)
class Spectra:
    """Levels are by window and by period, and NaN at periods that a window does not resolve."""

    window_s: float
    left_out: Counter[str]  # windows, by reason
    levels_db: Floats = field(default_factory=lambda: np.empty((0, len(PERIODS_S))))
    counts_db: Floats = field(default_factory=lambda: np.empty((0, len(PERIODS_S))))  # the same before the response
    unit: str = COUNTS
    lowest_hz: float = 0.0
    note: str = ""


def _fitting(lengths_s: Floats, window_s: float) -> NDArray[np.int64]:
    """How many windows, overlapping by half, fit in each run."""
    return np.maximum(np.floor(2 * lengths_s / window_s).astype(np.int64) - 1, 0)


def window_length_s(spans: Sequence[Span]) -> float:
    """The longest window of which there are enough, in runs that hold at least half of the data."""
    lengths_s = np.diff(spans).ravel()
    for window_s in _WINDOWS_S:
        counts = _fitting(lengths_s, window_s)
        if counts.sum() >= _MIN_WINDOWS and lengths_s[counts > 0].sum() >= lengths_s.sum() / 2:
            return window_s
    return _WINDOWS_S[-1]


def window_starts_s(spans: Sequence[Span], window_s: float, max_count: int) -> list[float]:
    """Of the windows that touch no gap, at most so many, spread evenly."""
    counts = _fitting(np.diff(spans).ravel(), window_s)
    ends = np.cumsum(counts)
    chosen = np.linspace(0, ends[-1] - 1, min(ends[-1], max_count)).round().astype(int)
    runs = np.searchsorted(ends, chosen, "right")
    return list((np.array(spans)[runs, 0] + (chosen - (ends - counts)[runs]) * window_s / 2).tolist())


class _Estimator:
    """PPSD for one rate. It works in counts: it smooths decibels, so a response smoothed alike can be subtracted."""

    def __init__(self, rate_hz: float, window_s: float) -> None:
        from obspy import Trace
        from obspy.signal import PPSD

        self._count = math.floor(window_s * rate_hz) - 1
        # Stay clear of the anti-alias filter, and of the lowest Fourier term, which detrending spoils.
        longest_s = 2 ** math.floor(math.log2((self._count - 1) / 4)) / rate_hz / 2.5
        self._resolved = np.flatnonzero((0.3 * rate_hz >= 1 / PERIODS_S) & (longest_s >= PERIODS_S))
        self._ppsd: Any = PPSD(
            Trace(header={"sampling_rate": rate_hz}).stats,
            {"poles": [], "zeros": [], "gain": 1.0, "sensitivity": 1.0},
            ppsd_length=(self._count - 1) / rate_hz,
            special_handling="hydrophone",  # which only means that nothing is differentiated
            period_limits=(PERIODS_S[self._resolved[0]], 0.999 * PERIODS_S[self._resolved[-1]]),
        )
        self._gains_db: dict[int, Floats] = {}
        self._log_centres = self._smoothed(np.log(self._ppsd.psd_periods))

    def _smoothed(self, values: Floats) -> Floats:
        periods_s = self._ppsd.psd_periods
        bins = zip(self._ppsd.period_bin_left_edges, self._ppsd.period_bin_right_edges, strict=True)
        return np.array([values[(left <= periods_s) & (periods_s <= right)].mean() for left, right in bins])

    def holds_a_window(self, trace: TraceRecord) -> bool:
        return len(trace.samples) >= self._count

    def _on_all_periods(self, values: Any) -> Floats:
        """A bin's mean belongs at the mean of its Fourier terms. Where they are few, that is far from its middle."""
        whole = np.full(len(PERIODS_S), np.nan)
        whole[self._resolved] = np.interp(np.log(PERIODS_S[self._resolved]), self._log_centres, values)
        return whole

    def counts_db(self, trace: TraceRecord) -> Floats:
        from obspy import Trace

        # The times are made up, so that PPSD sees each window as new and puts it last.
        start_s = 2 * self._ppsd.ppsd_length * len(self._ppsd.psd_values)
        header = {"sampling_rate": trace.sample_rate_hz, "starttime": start_s}
        if not self._ppsd.add(Trace(trace.samples[: self._count].astype(float), header)):
            raise RuntimeError("PPSD refused a whole window")
        return self._on_all_periods(self._ppsd.psd_values[-1])

    def gain_db(self, calibration: Calibration) -> Floats:
        if id(calibration) not in self._gains_db:
            gain_db = np.interp(-np.log(self._ppsd.psd_periods), np.log(calibration.hertz), calibration.gain_db)
            self._gains_db[id(calibration)] = self._on_all_periods(self._smoothed(gain_db))
        return self._gains_db[id(calibration)]


def measure(
    recordings: Recordings,
    stream: Stream,
    starts_s: Sequence[float],
    window_s: float,
    calibrations: Calibrations,
    report: Callable[[float], None],
) -> Spectra:
    """One window is in memory at a time."""
    estimators: dict[float, _Estimator] = {}
    left_out: Counter[str] = Counter()
    rows: list[tuple[Calibration, Floats, Floats]] = []
    for index, start_s in enumerate(starts_s):
        report(index / len(starts_s))
        traces = recordings.read(start_s, start_s + window_s, [stream])
        trace = max(traces, key=lambda run: len(run.samples), default=None)
        if not trace or window_s * trace.sample_rate_hz < _MIN_SAMPLES:
            left_out[Message("too few samples")] += 1
            continue
        if trace.sample_rate_hz not in estimators:
            estimators[trace.sample_rate_hz] = _Estimator(trace.sample_rate_hz, window_s)
        estimator = estimators[trace.sample_rate_hz]
        calibration = calibrations.at(trace)
        if not estimator.holds_a_window(trace):
            left_out[Message("a gap or a change of rate")] += 1
        elif not np.isfinite(trace.samples).all():
            left_out[Message("samples that are not numbers")] += 1
        elif trace.samples.min() == trace.samples.max():
            left_out[FLAT] += 1
        elif calibration is not calibrations.at(replace(trace, start_s=trace.end_s - 1 / trace.sample_rate_hz)):
            left_out[Message("a change of response")] += 1
        else:
            rows.append((calibration, estimator.counts_db(trace), estimator.gain_db(calibration)))
    return _in_one_unit(rows, window_s, left_out)


def _in_one_unit(rows: list[tuple[Calibration, Floats, Floats]], window_s: float, left_out: Counter[str]) -> Spectra:
    """Windows with a response are never mixed with those without: the more numerous kind stays."""
    if not rows:
        return Spectra(window_s, left_out)
    unit = Counter(calibration.unit for calibration, *_ in rows).most_common(1)[0][0]
    left_out.update(
        calibration.note or Message("a response in {unit}", unit=calibration.unit)
        for calibration, *_ in rows
        if calibration.unit != unit
    )
    used, counts_db, gains_db = zip(*(row for row in rows if row[0].unit == unit), strict=True)
    lowest_hz = max(calibration.lowest_hz for calibration in used)
    return Spectra(
        window_s, left_out, np.subtract(counts_db, gains_db), np.array(counts_db), unit, lowest_hz, used[0].note
    )
