"""From counts to ground motion, or to what a Wood-Anderson seismometer would have drawn."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from locator.arrays import Floats
from locator.magnitudes._readings import median_peak

# A free period of 0.8 s and a damping of 0.7, as IASPEI's standard for ML has them.
_WOOD_ANDERSON_POLE = -5.49779 + 5.60886j
_WATER_LEVEL = 0.01
_HIGH_TAPER = (0.35, 0.45)  # as shares of the sample rate, where anti-alias filters begin to cut
_TAPER_S = 1.0
_ABOVE_MICROSEISMS_HZ = 1.25
_CLEAR_RATIO = 20.0  # a trace with this signal-to-noise ratio needs no further filter
_MIN_IMPROVEMENT = 1.5  # of that ratio, for the filtered trace to be used


@dataclass(frozen=True)
class GroundResponse:
    """An instrument's response to ground motion, tabulated by frequency."""

    hertz: Floats
    """The frequencies in Hz, in rising order."""
    counts: NDArray[np.complex128]
    """The complex response at each: counts per m/s, or counts per m/s² for an accelerometer."""
    accelerometer: bool = False
    """Whether the response is to acceleration and not to velocity."""

    def at(self, hertz: Floats) -> NDArray[Any]:
        """The complex response at other frequencies in Hz, with its gain and phase interpolated linearly."""
        gain = np.abs(self.counts)
        phase = np.unwrap(np.angle(self.counts))
        return np.interp(hertz, self.hertz, gain) * np.exp(1j * np.interp(hertz, self.hertz, phase))


def _ramp(values: Floats, start: float, end: float) -> Floats:
    """Half a cosine, from 0 at the start to 1 at the end."""
    return np.asarray(0.5 - 0.5 * np.cos(np.pi * np.clip((values - start) / (end - start), 0, 1)))


def simulate(counts: ArrayLike, rate_hz: float, response: GroundResponse, kind: str, high_pass_hz: float) -> Floats:
    """Remove an instrument's response from a trace in counts, and simulate another instrument.

    | `kind`          | The result                                                        |
    |-----------------|-------------------------------------------------------------------|
    | "velocity"      | Ground velocity, in m/s                                           |
    | "displacement"  | Ground displacement, in m                                         |
    | "wood-anderson" | A Wood-Anderson seismometer's trace at a magnification of 1, in m |

    The spectrum is multiplied by R* / max(|R|, w)², where R is the response and the water level w is 40 dB below its
    peak. It is also tapered to zero over the octave below `high_pass_hz`, and from 70% to 90% of the Nyquist frequency.
    """
    samples = np.asarray(counts, dtype=np.float64)
    time_s = np.arange(len(samples)) / rate_hz
    if len(samples) < 4:
        return np.zeros(len(samples))
    samples = samples - np.polyval(np.polyfit(time_s, samples, 1), time_s)
    taper_s = min(_TAPER_S, time_s[-1] / 10)
    samples *= _ramp(time_s, 0, taper_s) * _ramp(time_s[::-1], 0, taper_s)

    length = scipy.fft.next_fast_len(len(samples) + min(len(samples), round(8 * rate_hz / high_pass_hz)), real=True)
    hertz = scipy.fft.rfftfreq(length, 1 / rate_hz)[1:]
    s = 2j * np.pi * hertz
    recorded = response.at(hertz)
    floor = _WATER_LEVEL * np.abs(response.counts).max()
    to_velocity = recorded.conj() / np.maximum(np.abs(recorded), floor) ** 2 / (s if response.accelerometer else 1)
    from_velocity = {
        "velocity": 1.0,
        "displacement": 1 / s,
        "wood-anderson": s / ((s - _WOOD_ANDERSON_POLE) * (s - _WOOD_ANDERSON_POLE.conjugate())),
    }[kind]
    band = _ramp(hertz, high_pass_hz / 2, high_pass_hz) * (1 - _ramp(hertz / rate_hz, *_HIGH_TAPER))
    spectrum = scipy.fft.rfft(samples, length) * np.append(0, to_velocity * from_velocity * band)
    return np.asarray(scipy.fft.irfft(spectrum, length)[: len(samples)])


def simulate_above_microseisms(
    counts: ArrayLike, rate_hz: float, response: GroundResponse, kind: str, high_pass_hz: float
) -> Floats:
    """Like `simulate`, but a weak signal is high-passed at 1.25 Hz if that raises its signal-to-noise ratio by half.

    A small earthquake has little energy below that frequency, and on top of the microseisms its amplitude would be read
    too large.
    """

    def signal_to_noise(trace: Floats) -> float:
        return float(np.abs(trace).max()) / (median_peak(trace, rate_hz) or np.inf)

    wide = simulate(counts, rate_hz, response, kind, high_pass_hz)
    if high_pass_hz >= _ABOVE_MICROSEISMS_HZ or not len(wide) or signal_to_noise(wide) >= _CLEAR_RATIO:
        return wide
    narrow = simulate(counts, rate_hz, response, kind, _ABOVE_MICROSEISMS_HZ)
    return narrow if signal_to_noise(narrow) > _MIN_IMPROVEMENT * signal_to_noise(wide) else wide
