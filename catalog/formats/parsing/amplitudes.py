"""Amplitudes as ground motion, which is how bulletins hold them."""

from catalog.magnitudes.scales import UNITS
from catalog.records import AmplitudeRecord


def _factor(kind: str, unit: str, gain: float, peak: str) -> float:
    return UNITS[kind][unit] if kind == "coda" else UNITS[kind][unit] / gain / (2 if peak == "peak-to-peak" else 1)


def ground_value(amplitude: AmplitudeRecord) -> float:
    """In m, m/s, s or counts, from zero to the peak, and with no magnification."""
    return float(f"{amplitude.value * _factor(amplitude.kind, amplitude.unit, amplitude.gain, amplitude.peak):.15g}")


def value_as_read(ground: float, kind: str, unit: str, gain: float, peak: str) -> float:
    """The reverse of `ground_value`."""
    return float(f"{ground / _factor(kind, unit, gain, peak):.12g}")
