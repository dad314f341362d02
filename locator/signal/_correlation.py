"""Delays between similar waveforms, to a small fraction of a sample."""

from functools import lru_cache

import numpy as np
import scipy
from numpy.typing import ArrayLike

from locator.arrays import Floats

_TAPS = 8  # on each side, of the interpolating kernel


@lru_cache(maxsize=64)
def _sections(rate_hz: float, low_hz: float, high_hz: float) -> Floats:
    from scipy.signal import butter

    band = ((low_hz, high_hz), "bandpass") if high_hz < 0.48 * rate_hz else (low_hz, "highpass")
    return np.asarray(butter(3, *band, fs=rate_hz, output="sos"))


def band_passed(samples: ArrayLike, rate_hz: float, low_hz: float, high_hz: float) -> Floats:
    """A Butterworth band-pass of order 3 between two corners in Hz, run forward and backward along the last axis.

    It shifts no phase, so traces of different sample rates keep the same timing. If `high_hz` is within 4% of the
    Nyquist frequency or above it, the filter is a high-pass. The result has the unit of the samples.
    """
    from scipy.signal import sosfilt

    values = np.asarray(samples, dtype=float)
    sections = _sections(rate_hz, low_hz, high_hz)
    return np.asarray(sosfilt(sections, sosfilt(sections, values - values[..., :1])[..., ::-1])[..., ::-1])


def cut_window(samples: Floats, rate_hz: float, from_s: float, count: int, to_rate_hz: float) -> Floats | None:
    """Resample a window: `count` values at `to_rate_hz`, starting exactly `from_s` seconds after the first sample.

    This is Lanczos interpolation, x(t) = Σ x[i] sinc(t - i) sinc((t - i) / 8), with t in samples. Returns None unless
    the samples reach eight beyond each end of the window.
    """
    positions = (from_s + np.arange(count) / to_rate_hz) * rate_hz
    indices = np.floor(positions).astype(int)[:, None] + np.arange(1 - _TAPS, _TAPS + 1)
    if indices[0, 0] < 0 or indices[-1, -1] >= samples.shape[-1]:
        return None
    offsets = positions[:, None] - indices
    return np.asarray(np.einsum("...ij,ij->...i", samples[..., indices], np.sinc(offsets) * np.sinc(offsets / _TAPS)))


def best_lags(first: Floats, second: Floats, margin: int) -> tuple[Floats, Floats]:
    """How many samples later the signal comes in `first` than in `second`, and their correlation coefficient there.

    The coefficient is Σ xy / √(Σ x² Σ y²) over all components, and its peak is refined by a parabola. Both arrays are
    [pair, component, sample]. The middle of one, without `margin` samples at each end, slides over the other. This is
    done both ways round, which makes the lag antisymmetric. The coefficient is 0 where the two ways disagree by a
    sample or more, or where the best fit is at the end of the range.
    """
    forward, forward_peak = _slide(first, second, margin)
    backward, backward_peak = _slide(second, first, margin)
    reliable = (np.abs(forward + backward) < 1) & (np.maximum(np.abs(forward), np.abs(backward)) < margin - 0.5)
    return (forward - backward) / 2, np.where(reliable, np.clip((forward_peak + backward_peak) / 2, 0, 1), 0.0)


def _slide(whole: Floats, moving: Floats, margin: int) -> tuple[Floats, Floats]:
    template = moving[..., margin:-margin]
    lags = 2 * margin + 1
    length = scipy.fft.next_fast_len(whole.shape[-1], real=True)
    products = scipy.fft.irfft(
        (scipy.fft.rfft(whole, length) * scipy.fft.rfft(template, length).conj()).sum(axis=1), length
    )[:, :lags]
    running = np.pad(np.cumsum((whole**2).sum(axis=1), axis=-1), ((0, 0), (1, 0)))
    energies = (running[:, template.shape[-1] :] - running[:, :lags]) * (template**2).sum(axis=(1, 2))[:, None]
    coefficients = products / np.sqrt(np.maximum(energies, 1e-300))
    best = coefficients.argmax(axis=1)
    before, peak, after = (coefficients[np.arange(len(best)), np.clip(best + step, 0, lags - 1)] for step in (-1, 0, 1))
    offset = (before - after) / np.minimum(2 * (before - 2 * peak + after), -1e-12)  # the parabola's vertex
    return best - margin + offset, peak - (before - after) * offset / 4
