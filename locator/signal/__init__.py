"""Measurements on waveforms."""

from locator.signal._correlation import band_passed, best_lags, cut_window

__all__ = ["band_passed", "best_lags", "cut_window"]
