"""The spectrum and duration of a signal, by which volcanic events are classified."""

from dataclasses import dataclass

import numpy as np
import scipy

from locator.arrays import Floats
from locator.signal._filter import causal_band

_MIN_FREQUENCY_HZ = 0.04
_MIN_PAUSE_S = 3.0  # a shorter pause does not end a signal
_MIN_POWER_RATIO = 6  # a frequency belongs to the signal if its power is this multiple of the noise's
_LOUD_ENERGY_RATIO = 4  # twice the noise's amplitude


@dataclass(frozen=True)
class Character:
    """The spectral features and the duration of a signal."""

    dominant_hz: float
    """The frequency at which the signal's power most exceeds the noise's, in Hz."""
    bandwidth_hz: float
    """The width of the band that holds the middle 90% of that excess power, in Hz."""
    duration_s: float
    """The time from the onset until the amplitude stays below twice the noise's, in s."""
    ended: bool
    """False if the signal lasts beyond the record, so that `duration_s` is a lower bound."""


def characterise(samples: Floats, rate_hz: float, onset_s: float) -> Character | None:
    """Measure the signal that begins `onset_s` seconds after the first sample of one trace, which may be in any unit.

    The spectrum is Welch's estimate of the signal's power, minus that of the noise before the onset. Returns None if
    there are under 2 s of record on either side of the onset, or if the signal does not rise above the noise.
    """
    onset = round(onset_s * rate_hz)
    values = np.asarray(samples, float)
    if onset < 2 * rate_hz or len(values) - onset < 2 * rate_hz:
        return None
    noise = values[: onset - round(0.2 * rate_hz)]
    # The first 20 s give a rough band. The duration is measured in that band, and the spectrum over that duration.
    rough = _spectrum(values[onset : onset + round(20 * rate_hz)], noise, rate_hz)
    if not rough:
        return None
    rough_peak_hz, rough_low_hz, rough_high_hz = rough
    band_hz = max(rough_low_hz / 1.5, _MIN_FREQUENCY_HZ), 1.5 * rough_high_hz
    energy = causal_band(values, rate_hz, *band_hz) ** 2
    level = scipy.ndimage.uniform_filter1d(energy, round(max(1.0, 2 / rough_peak_hz) * rate_hz))[onset:]
    loud = np.flatnonzero(level > _LOUD_ENERGY_RATIO * energy[len(noise) // 4 : len(noise)].mean())
    if not len(loud):
        return None
    quiet = max(_MIN_PAUSE_S, 2 / rough_peak_hz) * rate_hz
    pauses = np.flatnonzero(np.diff(loud) > np.maximum(quiet, 0.25 * loud[:-1]))
    last = int(loud[pauses[0]] if len(pauses) else loud[-1])
    dominant_hz, low_hz, high_hz = (
        _spectrum(values[onset : onset + max(last, round(2 * rate_hz))], noise, rate_hz) or rough
    )
    return Character(dominant_hz, high_hz - low_hz, last / rate_hz, last < len(level) - quiet)


def _spectrum(signal: Floats, noise: Floats, rate_hz: float) -> tuple[float, float, float] | None:
    """The peak of the power that exceeds the noise's, and the frequencies below which lie 5% and 95% of it."""
    length = min(len(signal), round(40 * rate_hz))
    hertz = np.fft.rfftfreq(2 * length, 1 / rate_hz)
    power, floor = (_smoothed(_power(window, min(length, len(window)), 2 * length)) for window in (signal, noise))
    excess = np.where((power > _MIN_POWER_RATIO * floor) & (hertz >= _MIN_FREQUENCY_HZ), power - floor, 0)
    if excess.sum() <= 0:
        return None
    low_hz, high_hz = np.interp([0.05, 0.95], np.cumsum(excess) / excess.sum(), hertz)
    return float(hertz[excess.argmax()]), float(low_hz), float(max(high_hz, low_hz + hertz[1]))


def _power(samples: Floats, length: int, padded: int) -> Floats:
    """Welch's power spectrum, from detrended windows that overlap by half. SciPy's takes milliseconds a call."""
    windows = np.lib.stride_tricks.sliding_window_view(samples, length)[:: length - length // 2]
    ramp = np.arange(length) - (length - 1) / 2
    taper = scipy.signal.windows.tukey(length, 0.1, sym=False)
    level = windows - windows.mean(1, keepdims=True) - np.outer(windows @ ramp / (ramp @ ramp), ramp)
    return np.asarray((np.abs(np.fft.rfft(level * taper, padded)) ** 2).mean(0) / (taper @ taper))


def _smoothed(power: Floats) -> Floats:
    """The running mean over 5% of each frequency on either side, and over at least two spectral lines."""
    lines = np.arange(len(power))
    sums = np.r_[0, np.cumsum(power)]
    reach = np.maximum(lines // 20, 2)
    low, high = np.maximum(lines - reach, 0), np.minimum(lines + reach + 1, len(power))
    return np.asarray((sums[high] - sums[low]) / (high - low))
