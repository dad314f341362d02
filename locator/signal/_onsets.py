"""Picking the onsets of P and S at one station.

An onset is first found roughly, where the energy just after an instant most exceeds the energy before it, in the
frequency bands that show it best. It is then timed by Akaike's information criterion (AIC), in Maeda's (1985) form.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from locator.arrays import Floats
from locator.signal._filter import causal_band, energy_ratios
from locator.signal._parameters import DEFAULT_PICKER, PickerParameters

Band = tuple[float, float]  # its low and high corners, in Hz

_TINY = 1e-300  # keeps a dead trace from dividing by zero
_MIN_RECORD_S = 1.5
_AIC_BEFORE_S = 1.5  # the window that AIC splits reaches this far before the rough onset
_MIN_AIC_AFTER_S = 0.4
_MIN_AIC_SAMPLES = 10
_EARLY_MARGIN_S = 0.2  # an onset may lie this far before the span that is searched
_MIN_PHASE_SPACING_S = 0.15
_SIGNAL_WINDOW_S = 0.3  # of the signal-to-noise ratio
_MAX_POLARITY_HIGH_PASS_HZ = 2  # a higher corner would distort the first swing
_MIN_S_LOW_PASS_HZ = 16.0


@dataclass(frozen=True)
class Onset:
    """An automatic pick."""

    time_s: float
    """The time of the onset, in s from the first sample."""
    uncertainty_s: float
    """Its uncertainty in s, from the width of AIC's minimum, the signal-to-noise ratio and the sampling interval."""
    signal_to_noise: float
    """The RMS amplitude in the 0.3 s after the onset, divided by that in the second before it."""
    polarity: int = 0
    """The first motion: 1 up, -1 down, and 0 if it is not clear. S has none."""
    component: int = 0
    """The row of the samples that shows the onset best."""


def pick_p(
    samples: Floats,
    rate_hz: float,
    expected_s: float | None = None,
    tolerance_s: float = 1.0,
    *,
    parameters: PickerParameters = DEFAULT_PICKER,
) -> Onset | None:
    """The P onset of the strongest event in a record, or the one near an expected time. None if there is none.

    The onset is the sample k of n that minimises AIC(k) = k ln var(x[:k]) + (n - k) ln var(x[k:]) (Maeda, 1985), in
    a window around the greatest rise of energy. `samples` has a row for each component, the vertical first, with up
    positive, in any unit. Times are in s from the first sample. With `expected_s`, the search keeps within
    `tolerance_s` of it.
    """
    samples = np.atleast_2d(np.asarray(samples, float))
    vertical_is_live = np.ptp(samples[0]) > 0
    if not vertical_is_live or samples.shape[1] < _MIN_RECORD_S * rate_hz:
        return None
    samples = samples[np.ptp(samples, axis=1) > 0]
    bands_hz = _bands_hz(rate_hz)
    energies = np.array([_energy_over_noise(samples, rate_hz, band_hz, parameters) for band_hz in bands_hz])
    record = _Record(samples, rate_hz, bands_hz, energies, parameters)
    if expected_s is None:
        found = record.first_onset_of_strongest_event()
    else:
        first, last = round((expected_s - tolerance_s) * rate_hz), round((expected_s + tolerance_s) * rate_hz)
        found = record.onset_between(first, last, favour_middle=True)
    if not found:
        return None
    low_hz, high_hz = found.band_hz
    filtered = causal_band(samples[0], rate_hz, low_hz, high_hz)
    broadband = causal_band(samples[0], rate_hz, min(low_hz, _MAX_POLARITY_HIGH_PASS_HZ), high_hz)
    return _measure_onset(filtered, found.sample, found.error_samples, rate_hz, 0, parameters, broadband)


def pick_s(
    samples: Floats,
    rate_hz: float,
    p_time_s: float,
    expected_s: float | None = None,
    tolerance_s: float = 1.0,
    *,
    parameters: PickerParameters = DEFAULT_PICKER,
) -> Onset | None:
    """The S onset after a P: the rise to the peak of the horizontal energy. None if there is none.

    The peak is that of H² / (H + Z), where H and Z are the horizontal and vertical energies. The onset before it is
    timed by AIC (Maeda, 1985). `samples` and the times are as in `pick_p`. A record without horizontals needs
    `expected_s`.
    """
    samples = np.atleast_2d(np.asarray(samples, float))
    horizontals = [row for row in range(1, len(samples)) if np.ptp(samples[row]) > 0]
    if not horizontals and expected_s is None:
        return None
    rows = horizontals or [0]
    p_sample = round(p_time_s * rate_hz)
    gap = max(round(parameters.min_s_minus_p_s * rate_hz), 4)
    if not 0 <= p_sample < samples.shape[1] - 3 * gap:
        return None
    if expected_s is None:
        first = p_sample + gap
        end = p_sample + round(parameters.max_s_minus_p_s * rate_hz)
    else:
        first = max(p_sample + gap, round((expected_s - tolerance_s) * rate_hz))
        end = round((expected_s + tolerance_s + 1) * rate_hz)
    if min(end, samples.shape[1]) - first < 2 * gap:
        return None

    low_hz = _lowest_clear_band(samples[rows], rate_hz, p_sample, slice(first, end), parameters)[0]
    filtered = causal_band(samples, rate_hz, low_hz, max(_MIN_S_LOW_PASS_HZ, 4 * low_hz))
    horizontal = _smoothed((filtered[rows] ** 2).mean(0), rate_hz, 0.25)
    vertical = _smoothed((filtered[:1] ** 2).mean(0), rate_hz, 0.25)
    strength = (horizontal * horizontal / (horizontal + vertical + _TINY))[first:end]
    if expected_s is None:
        peak = first + int(np.flatnonzero(strength >= parameters.s_peak_share * strength.max())[0])
    else:
        peak = first + int(strength.argmax())

    start = max(p_sample + max(gap // 2, (peak - p_sample) // 4), first - round(rate_hz))
    window = filtered[rows, start : peak + gap]
    if window.shape[1] < _MIN_AIC_SAMPLES:
        return None
    onset, error_samples = _aic_onset(window, parameters)
    ratios = _mean_energies(window[:, onset:]) / (_mean_energies(window[:, :onset]) + _TINY)
    if ratios.max() < parameters.min_s_energy_ratio * (1 if horizontals else parameters.vertical_s_factor):
        return None
    row = rows[int(ratios.argmax())]
    return _measure_onset(filtered[row], start + onset, error_samples, rate_hz, row, parameters)


class _Candidate(NamedTuple):
    sample: int
    error_samples: float
    band_hz: Band  # in which it was timed
    best_band: int
    log_ratio: float  # of the energy after it to the energy before it


class _Record(NamedTuple):
    samples: Floats
    rate_hz: float
    bands_hz: list[Band]
    energies: Floats  # [band, sample], in units of the noise
    parameters: PickerParameters

    def first_onset_of_strongest_event(self) -> _Candidate | None:
        """Find the clearest onset before the peak of the record, and go back from there to its event's first phase."""
        rate_hz = self.rate_hz
        peak = int(_smoothed(_mean_of_best_two(self.energies), rate_hz, 1).argmax())
        found = self.onset_between(peak - round(self.parameters.max_s_minus_p_s * rate_hz), peak + round(0.5 * rate_hz))
        while found and (earlier := self.earlier_phase(found)):
            found = earlier
        return found

    def onset_between(
        self, first: int, last: int, end: int | None = None, favour_middle: bool = False
    ) -> _Candidate | None:
        """The greatest rise of energy between two samples, timed by AIC. The record is read only up to `end`."""
        rate_hz = self.rate_hz
        parameters = self.parameters
        start = max(first - round(parameters.noise_window_s * rate_hz), 0)
        end = min(self.energies.shape[1] if end is None else end, last + round(2 * rate_hz))
        if end - start < rate_hz:
            return None
        by_band = np.array(
            [
                _log_energy_ratios(energy[start:end], rate_hz, band_hz, parameters)
                for energy, band_hz in zip(self.energies, self.bands_hz, strict=True)
            ]
        )
        log_ratios = _mean_of_best_two(by_band)
        indices = np.arange(start, end)
        scores = log_ratios * ((indices >= first - _EARLY_MARGIN_S * rate_hz) & (indices <= last))
        from_middle = (indices - (first + last) / 2) / (last - first + rate_hz)
        best = int((scores * (1 - 2 * from_middle**2) if favour_middle else scores).argmax())
        if scores[best] < math.log(parameters.min_p_energy_ratio):
            return None
        band_hz = _passband(self.bands_hz, by_band[:, best], parameters)
        sample, error_samples = self._time_by_aic(start + best, end, band_hz)
        return _Candidate(sample, error_samples, band_hz, int(by_band[:, best].argmax()), float(log_ratios[best]))

    def _time_by_aic(self, rough: int, end: int, band_hz: Band) -> tuple[int, float]:
        """The onset and its error, from the vertical and from any component whose energy rises at least as much."""
        rate_hz = self.rate_hz
        filtered = causal_band(self.samples[:, :end], rate_hz, *band_hz)
        first = max(rough - round(_AIC_BEFORE_S * rate_hz), 0)
        end = min(rough + round(max(_MIN_AIC_AFTER_S, 1 / band_hz[0]) * rate_hz), end)
        ratios = _mean_energies(filtered[:, rough:end]) / (_mean_energies(filtered[:, first:rough]) + _TINY)
        onset, error_samples = _earliest_aic_onset(filtered[ratios >= ratios[0], first:end], rate_hz, self.parameters)
        return first + onset, error_samples

    def earlier_phase(self, later: _Candidate) -> _Candidate | None:
        """An earlier onset of the same event, if there is one. Its coda must last until the later onset."""
        rate_hz = self.rate_hz
        parameters = self.parameters
        end = later.sample - round(0.05 * rate_hz)
        first = later.sample - round(parameters.max_s_minus_p_s * rate_hz)
        found = self.onset_between(first, end - round(0.25 * rate_hz), end)
        if not found:
            return None
        too_weak = found.log_ratio < math.log(parameters.min_earlier_energy_ratio)
        too_close = end - found.sample < _MIN_PHASE_SPACING_S * rate_hz
        if too_weak or too_close or self._coda_dies_out(found, end) or self._starts_another_event(later, found, end):
            return None
        return found

    def _coda_dies_out(self, onset: _Candidate, end: int) -> bool:
        parameters = self.parameters
        energy = self.energies[onset.best_band]
        noise = energy[max(onset.sample - round(parameters.noise_window_s * self.rate_hz), 0) : onset.sample].mean()
        coda = _smoothed(energy[onset.sample : end], self.rate_hz, 0.7)
        often_quiet = np.percentile(coda, 15) <= parameters.min_coda_energy_ratio * max(noise, 1)
        return bool(often_quiet or coda[-1] <= parameters.min_coda_end_energy_ratio * noise)

    def _starts_another_event(self, later: _Candidate, earlier: _Candidate, end: int) -> bool:
        """An onset that is mostly vertical, or far stronger than what came before, is the P of another event."""
        squares = causal_band(self.samples, self.rate_hz, *later.band_hz) ** 2
        before = squares[:, earlier.sample : end].mean(1)
        after = squares[:, later.sample : later.sample + round(0.5 * self.rate_hz)].mean(1)
        mostly_vertical = (
            len(after) > 1 and after[0] > after[1:].mean() and after[0] / before[0] > after[1:].sum() / before[1:].sum()
        )
        return bool(mostly_vertical or before[0] < self.parameters.min_earlier_energy_share * after[0])


def _aic_onset(rows: Floats, parameters: PickerParameters) -> tuple[int, float]:
    """Minimise AIC(k) = k ln var(x[:k]) + (n - k) ln var(x[k:]), summed over the rows, where the variance rises.

    Returns k and its standard error, both in samples.
    """
    count = rows.shape[1]
    squares = rows**2
    sums = np.cumsum(squares + parameters.energy_floor * squares.max(1, keepdims=True), axis=1) + _TINY
    splits = np.arange(1, count)
    early = sums[:, :-1] / splits
    late = (sums[:, -1:] - sums[:, :-1]) / (count - splits) + _TINY
    criterion = (splits * np.log(early) + (count - splits) * np.log(late)).sum(0)
    variance_falls = early.sum(0) >= late.sum(0)
    near_an_end = (splits < 4) | (splits > count - 3)
    criterion[variance_falls | near_an_end] = np.inf
    if not np.isfinite(criterion).any():
        return count // 2, count / 2
    best = int(criterion.argmin())
    # The likelihood is tempered, because neighbouring samples are not independent.
    likelihoods = np.exp(-(criterion - criterion[best]) / (8 * len(rows)))
    return best + 1, math.sqrt(float(likelihoods @ (splits - splits[best]) ** 2 / likelihoods.sum()))


def _earliest_aic_onset(rows: Floats, rate_hz: float, parameters: PickerParameters) -> tuple[int, float]:
    """A strong swing attracts AIC's minimum, so the samples before it are searched again for a weak start."""
    onset, error_samples = _aic_onset(rows, parameters)
    if onset < 0.5 * rate_hz:
        return onset, error_samples
    earlier, earlier_error_samples = _aic_onset(rows[:, : onset + 2], parameters)
    min_lead_s, max_lead_s = parameters.weak_start_lead_s
    if min_lead_s <= (onset - earlier) / rate_hz <= max_lead_s:
        energy = np.mean(rows[:, earlier:onset] ** 2)
        stands_out = energy / (np.mean(rows[:, :earlier] ** 2) + _TINY) > parameters.weak_start_energy_ratio
        above_floor = energy > 10 * parameters.energy_floor * np.max(rows**2)
        if stands_out and above_floor:
            return earlier, earlier_error_samples
    return onset, error_samples


def _bands_hz(rate_hz: float) -> list[Band]:
    """Bands that are two octaves wide and an octave apart, from 1 Hz up to what the sample rate allows."""
    lows_hz = [low_hz for low_hz in 2.0 ** np.arange(0, 8) if low_hz <= 0.2 * rate_hz] or [0.1 * rate_hz]
    return [(float(low_hz), float(4 * low_hz)) for low_hz in lows_hz]


def _passband(bands_hz: list[Band], log_ratios: Floats, parameters: PickerParameters) -> Band:
    """The span of the bands in which an onset stands out nearly as well as in the best."""
    threshold = log_ratios.max() - math.log(parameters.passband_factor)
    good = [band_hz for band_hz, log_ratio in zip(bands_hz, log_ratios, strict=True) if log_ratio >= threshold]
    return good[0][0], good[-1][1]


def _lowest_clear_band(rows: Floats, rate_hz: float, p_sample: int, span: slice, parameters: PickerParameters) -> Band:
    """The lowest band in which the peak within `span` stands well above the noise before P."""

    def log_contrast(band_hz: Band) -> float:
        energy = _smoothed((causal_band(rows, rate_hz, *band_hz) ** 2).sum(0), rate_hz, 1)
        return math.log((energy[span].max() + _TINY) / (np.median(energy[: max(p_sample, 1)]) + _TINY))

    bands_hz = _bands_hz(rate_hz)
    contrasts = np.array([log_contrast(band_hz) for band_hz in bands_hz])
    threshold = min(contrasts.max() - 1, math.log(parameters.clear_s_band_ratio))
    return bands_hz[int(np.flatnonzero(contrasts >= threshold)[0])]


def _energy_over_noise(samples: Floats, rate_hz: float, band_hz: Band, parameters: PickerParameters) -> Floats:
    """At each sample, the weighted mean of the components' energies in one band, each divided by its noise level."""
    weights = np.array([1.0, parameters.horizontal_weight, parameters.horizontal_weight])[: len(samples)]
    energy = causal_band(samples, rate_hz, *band_hz) ** 2
    levels = np.sort(_smoothed(energy, rate_hz, 1)[:, :: max(round(rate_hz / 20), 1)])
    rank = min(round(parameters.noise_quantile * levels.shape[1]), levels.shape[1] - 1)
    noise = levels[:, rank] + 1e-9 * energy.mean(1) + _TINY
    return np.asarray(weights / weights.sum() / noise @ energy)


def _log_energy_ratios(energy: Floats, rate_hz: float, band_hz: Band, parameters: PickerParameters) -> Floats:
    """At each sample, the logarithm of the mean energy after it divided by the mean energy before it."""
    after = round(max(parameters.signal_window_s, 1 / band_hz[0]) * rate_hz) + 1
    before = round(parameters.noise_window_s * rate_hz)
    log_ratios = np.log(energy_ratios(np.ascontiguousarray(energy, float), after, before))
    log_ratios[: int(min(parameters.min_noise_window_s, parameters.noise_window_s) * rate_hz) + 1] = 0
    return log_ratios


def _mean_of_best_two(by_band: Floats) -> Floats:
    return np.sort(by_band, axis=0)[-2:].mean(0)


def _mean_energies(rows: Floats) -> Floats:
    return np.mean(rows**2, axis=1)


def _smoothed(energy: Floats, rate_hz: float, length_s: float) -> Floats:
    return np.maximum(scipy.ndimage.uniform_filter1d(energy, max(round(length_s * rate_hz), 1)), 0)


def _measure_onset(
    filtered: Floats,
    sample: int,
    error_samples: float,
    rate_hz: float,
    component: int,
    parameters: PickerParameters,
    broadband: Floats | None = None,
) -> Onset:
    """Measure an onset's signal-to-noise ratio and uncertainty, and its polarity if `broadband` is given.

    A weak onset is hidden in the noise for part of its first swing, which adds to the error that AIC gives.
    """
    noise = filtered[max(sample - round(rate_hz), 0) : sample]
    signal = filtered[sample : sample + max(round(_SIGNAL_WINDOW_S * rate_hz), 4)]
    ratio = math.sqrt(float(np.mean(signal**2) / (np.mean(noise**2) + _TINY)))
    zero_crossings = int(np.count_nonzero(np.diff(np.signbit(signal))))
    half_period_s = len(signal) / rate_hz / max(zero_crossings, 1)
    hidden_s = parameters.uncertainty_half_periods * half_period_s / math.sqrt(max(ratio, 1))
    uncertainty_s = math.hypot(error_samples / rate_hz, hidden_s, 1 / rate_hz)
    polarity = 0 if broadband is None else _polarity(broadband, sample, rate_hz, half_period_s, parameters)
    return Onset(sample / rate_hz, round(uncertainty_s, 4), min(ratio, 1e6), polarity, component)


def _polarity(trace: Floats, onset: int, rate_hz: float, half_period_s: float, parameters: PickerParameters) -> int:
    """The sign of the first swing if it rises out of the noise at once, and otherwise 0."""
    noise = trace[max(onset - round(0.5 * rate_hz), 0) : max(onset - 1, 1)]
    swing = trace[max(onset - 1, 0) : onset + max(round(1.5 * half_period_s * rate_hz), 3)] - noise[-3:].mean()
    above_noise = np.flatnonzero(np.abs(swing) > parameters.polarity_noise_factor * noise.std())
    return int(np.sign(swing[above_noise[0]])) if len(above_noise) else 0
