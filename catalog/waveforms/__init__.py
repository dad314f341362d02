"""The waveform archive, and ways to read from it."""
