"""Magnitudes on one scale, from the amplitudes that events have and those that their waveforms give."""
