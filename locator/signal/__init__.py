"""Measurements on waveforms: triggers, onsets, delays between similar traces, and spectral features.

In this simulated record, a 10 Hz wave that first moves upward arrives 12 s after the first sample:

>>> import numpy as np
>>> rate_hz = 100.0
>>> since_onset_s = np.maximum(np.arange(3000) / rate_hz - 12.0, 0)
>>> wave = 50 * np.sin(2 * np.pi * 10 * since_onset_s) * np.exp(-since_onset_s)
>>> record = wave + np.random.default_rng(0).normal(size=3000)
>>> sta_lta_triggers(record, rate_hz).triggers_s.round(1).tolist()
[12.0]
>>> onset = pick_p(record, rate_hz)
>>> round(onset.time_s, 1), onset.polarity
(12.0, 1)
>>> round(characterise(record, rate_hz, onset.time_s).dominant_hz)
10
"""

from locator.signal._character import Character, characterise
from locator.signal._correlation import band_passed, best_lags, cut_window
from locator.signal._onsets import Onset, pick_p, pick_s
from locator.signal._parameters import PickerParameters, TriggerParameters
from locator.signal._triggers import DEFAULT_BANDS, StaLtaResult, TriggerBand, sta_lta_triggers

# The names of release 0.1.0.
Sensed = StaLtaResult
sense = sta_lta_triggers

__all__ = [
    "DEFAULT_BANDS",
    "Character",
    "Onset",
    "PickerParameters",
    "Sensed",
    "StaLtaResult",
    "TriggerBand",
    "TriggerParameters",
    "band_passed",
    "best_lags",
    "characterise",
    "cut_window",
    "pick_p",
    "pick_s",
    "sense",
    "sta_lta_triggers",
]
