"""What an analyst reads off a trace for a magnitude. Times count from the first sample."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from locator.arrays import Floats
from locator.messages import Message

_FULL_SCALE = 2**23
_CODA_BAND_HZ = (1.0, 15.0)
_CODA_WINDOW_S = 2.0
_CODA_OVER_NOISE = 2.0


class Swing(NamedTuple):
    """An amplitude reading."""

    time_s: float
    """The time of the peak, in s from the first sample."""
    height: float
    """The amplitude in the unit of the trace, from zero or from peak to peak."""
    period_s: float | None
    """Twice the time from the peak to the larger of the troughs beside it, in s. None if there is no trough."""


def largest_swing(trace: Floats, rate_hz: float, start_s: float, end_s: float, peak_to_peak: bool = False) -> Swing:
    """The largest amplitude between `start_s` and `end_s`, in s from the first sample.

    It is measured from zero or, with `peak_to_peak`, from the larger of the troughs beside the peak. A peak is the
    extreme between two zero crossings, refined by a parabola through three samples.
    """
    first, last = np.clip([round(start_s * rate_hz), round(end_s * rate_hz)], 0, len(trace) - 1)
    size = np.abs(trace)
    starts = np.append(0, np.flatnonzero(np.diff(trace > 0)) + 1)
    lobe = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(trace)))
    tops = np.flatnonzero(size == np.maximum.reduceat(size, starts)[lobe])
    tops = tops[np.unique(lobe[tops], return_index=True)[1]]

    before, at, after = (np.sign(trace[tops]) * trace[np.clip(tops + step, 0, len(trace) - 1)] for step in (-1, 0, 1))
    bend = before - 2 * at + after
    shift = np.divide(before - after, 2 * bend, out=np.zeros(len(tops)), where=bend < 0)
    heights = at - (before - after) * shift / 4
    times_s = (tops + shift) / rate_hz

    earlier, later = np.append(0, heights[:-1]), np.append(heights[1:], 0)
    spans = heights + np.maximum(earlier, later) if peak_to_peak else heights
    inside = np.flatnonzero((tops >= first) & (tops <= last))
    # Both ends of a swing have the same peak-to-peak height, so the larger peak is taken.
    best = inside[np.lexsort((heights[inside], spans[inside]))[-1]] if len(inside) else lobe[first]
    trough = best + (1 if later[best] >= earlier[best] else -1)
    period_s = 2 * float(abs(times_s[trough] - times_s[best])) if 0 <= trough < len(tops) else None
    return Swing(float(times_s[best]), float(spans[best]), period_s)


def median_peak(trace: Floats, rate_hz: float) -> float:
    """A noise level: the median of each second's peak amplitude, in the unit of the trace.

    An earthquake or a spike in part of the trace does not raise it.
    """
    width = min(max(round(rate_hz), 1), len(trace))
    return float(np.median(np.abs(trace[: len(trace) // width * width]).reshape(-1, width).max(axis=1)))


def is_flat(counts: ArrayLike) -> bool:
    """Whether a trace in counts has at most four distinct values, as that of a dead channel has."""
    return len(np.unique(counts)) <= 4


def is_clipped(counts: ArrayLike) -> bool:
    """Whether a trace in counts reaches the limit of 24 bits, keeps hitting one extreme value, or has a flat top."""
    raw = np.asarray(counts, dtype=np.float64)
    if 0.99 * _FULL_SCALE <= np.abs(raw).max() <= _FULL_SCALE:
        return True
    steps = np.diff(np.unique(raw))
    centred = raw - np.median(raw)
    for side in (centred, -centred):
        top = side.max()
        if not len(steps) or top < 200 * steps.min():  # a trace of so few levels repeats its values anyway
            continue
        level = side >= 0.998 * top
        flat = level[1:-3] & level[2:-2] & level[3:-1]
        abrupt = np.minimum(side[:-4], side[4:]) < 0.97 * top  # a smooth crest falls away gently
        if np.count_nonzero(side == top) >= 4 or (flat & abrupt).any():
            return True
    return False


def coda_end_s(counts: ArrayLike, rate_hz: float, p_s: float, s_s: float) -> float | str:
    """The time at which the coda ends, or a sentence that says why it cannot be measured.

    The coda ends when, after S, the RMS over 2 s in the band from 1 to 15 Hz first falls to twice the RMS before P.
    `p_s`, `s_s` and the result are in s from the first sample.
    """
    from scipy import signal  # it takes a second to import

    samples = np.asarray(counts, dtype=np.float64)
    width = max(round(_CODA_WINDOW_S * rate_hz), 1)
    low_hz, high_hz = _CODA_BAND_HZ[0], min(_CODA_BAND_HZ[1], 0.4 * rate_hz)
    onset = round((p_s - 0.5) * rate_hz)
    if high_hz <= 2 * low_hz:
        return Message("the sample rate is too low")
    if onset < 1.5 * width:
        return Message("too little record before P")
    band = signal.butter(2, (low_hz, high_hz), "bandpass", fs=rate_hz, output="sos")
    energy = np.cumsum(signal.sosfilt(band, samples - samples[0]) ** 2)
    power = energy[width:] - energy[:-width]  # of the window that starts at each sample
    level = _CODA_OVER_NOISE**2 * np.median(power[: onset - width])
    body = power[onset : max(round(s_s * rate_hz), onset) + width]
    if not len(body) or body.max() <= 2 * level:
        return Message("no signal above the noise")
    start = max(onset + int(body.argmax()), round(s_s * rate_hz))
    quiet = np.flatnonzero(power[start:] <= level)
    if not len(quiet):
        return Message("the record ends before the coda does")
    return float(start + quiet[0] + width / 2) / rate_hz
