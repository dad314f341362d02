"""STA/LTA triggers: where the short-term average of a trace's energy rises above the long-term average."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from locator._jit import kernel
from locator.arrays import Floats
from locator.signal._filter import band_energies
from locator.signal._parameters import DEFAULT_TRIGGER, TriggerParameters

_MAX_LOW_CORNER = 0.3  # of the sample rate: a band that begins higher is left out


class TriggerBand(NamedTuple):
    """A frequency band, with the windows over which STA/LTA is taken in it."""

    low_hz: float
    """The low corner of the band-pass, in Hz."""
    high_hz: float
    """The high corner, in Hz. It is lowered to 35% of the sample rate if it lies above that."""
    short_s: float
    """The window of the short-term average (STA), in s."""
    long_s: float
    """The window of the long-term average (LTA), in s."""


DEFAULT_BANDS = (TriggerBand(2.0, 8.0, 0.6, 10.0), TriggerBand(6.0, 24.0, 0.25, 5.0))
"""The bands of `sta_lta_triggers`: 2 to 8 Hz with windows of 0.6 and 10 s, and 6 to 24 Hz with 0.25 and 5 s.

Each short window holds several cycles, so that steady noise triggers only once in some minutes.
Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
"""


class StaLtaResult(NamedTuple):
    """The triggers of a trace, and the rise of its energy at every step."""

    triggers_s: Floats
    """The times of the triggers, in s from the first sample."""
    step_s: float
    """The interval between the values of `rises`, in s."""
    rises: Floats
    """At each step, ln(energy just after it / energy before it), averaged over the bands."""


def sta_lta_triggers(
    samples: NDArray[Any],
    rate_hz: float,
    bands: Sequence[TriggerBand] = DEFAULT_BANDS,
    ratio: float = 3.5,
    *,
    parameters: TriggerParameters = DEFAULT_TRIGGER,
) -> StaLtaResult:
    """Find where STA/LTA exceeds `ratio` in any band. Spikes, steps and the ends of filled gaps do not trigger.

    STA/LTA is the mean of the squared, band-passed samples in the short window, divided by that in the long window,
    as ObsPy's `classic_sta_lta` computes it. `samples` has no gap, and has a row for each component whose energies are
    to be added, in any unit. The default ratio has the same source as `DEFAULT_BANDS`.
    """
    from obspy.signal.trigger import classic_sta_lta, trigger_onset

    samples = np.atleast_2d(samples)
    step = max(round(min(parameters.max_step_s, *(band.short_s / 4 for band in bands)) * rate_hz), 1)
    step_s = step / rate_hz
    count = samples.shape[1] // step
    settling = round(parameters.settling_s / step_s)
    off_ratio = max(parameters.off_ratio_share * ratio, min(ratio, parameters.min_off_ratio))
    usable = [band for band in bands if band.low_hz < _MAX_LOW_CORNER * rate_hz]
    energies = band_energies(samples, rate_hz, [band[:2] for band in usable], step) if count > 2 * settling else ()

    found = []
    rises = np.zeros(count)
    for band, energy in zip(usable, energies, strict=False):
        short = max(round(band.short_s / step_s), 1)
        long = max(round(band.long_s / step_s), short + 1)
        # There is no long window before the first sample, so the mean of the first moments stands in for it.
        padded = np.r_[np.full(long, energy[:settling].mean()), energy] + 1e-12 * energy.mean() + 1e-300
        ratios = np.nan_to_num(classic_sta_lta(np.sqrt(padded), short, long)[long:], posinf=0)
        ratios[:settling] = 0
        rises += _energy_rises(padded, short, long, parameters) / len(usable)
        for on, _ in trigger_onset(ratios, ratio, off_ratio):
            found.append((on * step_s, _onset_step(energy, on, short, long, parameters) * step_s, band.long_s))

    triggers_s = []
    previous_s = -np.inf
    for on_s, onset_s, long_s in sorted(found):
        if onset_s - previous_s <= parameters.min_separation_s:
            continue
        previous_s = onset_s
        if _is_glitch(samples, rate_hz, on_s, long_s, parameters):
            rises[max(round((onset_s - 1) / step_s), 0) : round((onset_s + 1) / step_s)] = 0
        else:
            triggers_s.append(onset_s)
    rises[:settling] = 0
    return StaLtaResult(np.array(triggers_s), step_s, rises)


def _energy_rises(padded: Floats, short: int, long: int, parameters: TriggerParameters) -> Floats:
    """At each step, ln(mean energy after it / mean energy before it). `padded` begins `long` steps early."""
    count = len(padded) - long
    sums = np.cumsum(np.r_[0, padded, np.full(short, padded[-1])])

    def mean_energy(steps: int) -> Floats:
        return np.abs(sums[long + steps :][:count] - sums[long:][:count]) / abs(steps)

    before = max(round(parameters.rise_window_share * long), 1)
    return np.log((mean_energy(short) + 1e-300) / (mean_energy(-before) + 1e-300))


def _onset_step(energy: Floats, on: int, short: int, long: int, parameters: TriggerParameters) -> int:
    """The step at which the energy began to rise. A trigger comes later than that, by up to the short window."""
    first = max(on - short, 0)
    level = parameters.onset_energy_ratio * energy[max(on - long, 0) : first + 1].mean()
    return first + int(np.concatenate(((0.0,), energy[first:on] - level)).cumsum().argmin())


def _is_glitch(
    samples: NDArray[Any], rate_hz: float, trigger_s: float, long_s: float, parameters: TriggerParameters
) -> bool:
    """A spike or a step puts nearly all its change into a few samples. A gap that was filled has no change at all."""
    trigger = round(trigger_s * rate_hz)
    one_second = max(round(rate_hz), 20)
    first = max(trigger - round(long_s * rate_hz) - one_second, 0)
    return _is_flat_or_abrupt(
        samples[:, first : trigger + one_second].astype(float, order="C"),
        max(trigger - first - one_second, 0),
        float(parameters.max_flat_s * one_second),
        float(parameters.glitch_share),
    )


@kernel
def _is_flat_or_abrupt(rows: Floats, start: int, max_flat_samples: float, glitch_share: float) -> bool:
    """Whether the rows are constant for too long, or four samples hold most of their extra change from `start` on.

    A change is the squared difference between consecutive samples. The extra change is what exceeds the noise's.
    """
    count = rows.shape[1] - 1
    noise_count = max(start, 10)
    flat_samples = 1
    before, after = 0.0, 0.0
    largest = np.zeros(4)
    for sample in range(count):
        change = 0.0
        for row in range(len(rows)):
            change += (rows[row, sample + 1] - rows[row, sample]) ** 2
        flat_samples = 1 if change else flat_samples + 1
        if flat_samples > max_flat_samples:
            return True
        before += change if sample < noise_count else 0.0
        if sample >= start:
            after += change
            for rank in range(4):
                largest[rank], change = max(largest[rank], change), min(largest[rank], change)
    excess = after - (count - start) * before / min(noise_count, count)
    return bool(largest[0] + largest[1] + largest[2] + largest[3] > glitch_share * max(excess, 0.5 * after))
