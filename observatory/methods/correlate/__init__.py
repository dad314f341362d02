"""Differential times from the waveforms of neighbouring events, measured around their picks."""
