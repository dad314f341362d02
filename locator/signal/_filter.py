"""A causal band-pass and running means. They are quick on short windows, and release the GIL on long ones."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from locator._jit import inner, kernel
from locator.arrays import Floats

State = tuple[float, float, float, float, float, float]


@lru_cache(256)
def _sections(rate_hz: float, low_hz: float, high_hz: float, order: int) -> Floats:
    """A digitiser's filter rings before a sharp onset, near the Nyquist frequency, so every band ends below that."""
    from scipy.signal import butter

    high_hz = min(high_hz, 0.35 * rate_hz)
    return np.asarray(butter(order, (min(low_hz, high_hz / 1.5), high_hz), "bandpass", fs=rate_hz, output="sos"))


def causal_band(samples: NDArray[Any], rate_hz: float, low_hz: float, high_hz: float, order: int = 2) -> Floats:
    """A causal Butterworth band-pass, which puts nothing before an onset.

    The filter starts from the first sample's level, so that an offset does not make it ring.
    """
    values = np.array(samples, float, order="C")
    _cascade(_sections(rate_hz, low_hz, high_hz, order), values.reshape(-1, max(values.shape[-1], 1)))
    return values


def band_energies(samples: NDArray[Any], rate_hz: float, bands_hz: Sequence[tuple[float, float]], step: int) -> Floats:
    """[band, block]: the squares of all rows after each band-pass of order 3, summed over blocks of `step` samples."""
    rows = np.ascontiguousarray(samples, np.int32 if samples.dtype == np.int32 else float)
    energies = np.zeros((len(bands_hz), rows.shape[1] // step))
    for first in range(0, len(bands_hz), 2):
        second = min(first + 1, len(bands_hz) - 1)
        one, other = (_sections(rate_hz, *bands_hz[band], 3) for band in (first, second))
        other_energies = energies[second] if second > first else np.zeros_like(energies[first])
        _add_energies(one, other, rows, step, energies[first], other_energies)
    return energies


@inner
def _advance(sections: Floats, value: float, state: State) -> tuple[float, State]:
    """Pass one sample through three second-order sections. Returns the output and the new state."""
    first = sections[0, 0] * value + state[0]
    second = sections[1, 0] * first + state[2]
    third = sections[2, 0] * second + state[4]
    return third, (
        sections[0, 1] * value - sections[0, 4] * first + state[1],
        sections[0, 2] * value - sections[0, 5] * first,
        sections[1, 1] * first - sections[1, 4] * second + state[3],
        sections[1, 2] * first - sections[1, 5] * second,
        sections[2, 1] * second - sections[2, 4] * third + state[5],
        sections[2, 2] * second - sections[2, 5] * third,
    )


@kernel
def _add_energies(
    one: Floats, other: Floats, rows: NDArray[Any], step: int, energies: Floats, other_energies: Floats
) -> None:
    """Filter with two bands at once. That takes little longer than one, since each mostly waits for its last result."""
    for row in rows:
        state = other_state = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        for block in range(len(energies)):
            total = other_total = 0.0
            for sample in range(block * step, (block + 1) * step):
                value = float(row[sample]) - float(row[0]) or 1e-30
                out, state = _advance(one, value, state)
                other_out, other_state = _advance(other, value, other_state)
                total += out * out
                other_total += other_out * other_out
            energies[block] += total
            other_energies[block] += other_total


@kernel
def _cascade(sections: Floats, rows: Floats) -> None:
    for row in rows:
        state = np.zeros((len(sections), 2))
        level = row[0]
        for sample in range(len(row)):
            value = row[sample] - level + 1e-30  # so that a dead stretch never decays into slow denormal numbers
            for index in range(len(sections)):
                out = sections[index, 0] * value + state[index, 0]
                state[index, 0] = sections[index, 1] * value - sections[index, 4] * out + state[index, 1]
                state[index, 1] = sections[index, 2] * value - sections[index, 5] * out
                value = out
            row[sample] = value


@kernel
def energy_ratios(energy: Floats, ahead: int, behind: int) -> Floats:
    """At each sample, the mean of `ahead` samples from it onward, divided by the mean of `behind` samples before it."""
    count = len(energy)
    sums = np.zeros(count + 1)
    ratios = np.empty(count)
    for sample in range(count):
        sums[sample + 1] = sums[sample] + energy[sample]
    floor = 1e-12 * sums[count] / count + 1e-300
    for sample in range(count):
        last, first = min(sample + ahead, count), max(sample - behind, 0)
        after, before = (
            (sums[last] - sums[sample]) / (last - sample),
            (sums[sample] - sums[first]) / max(sample - first, 1),
        )
        ratios[sample] = (after + floor) / (before + floor)
    return ratios
