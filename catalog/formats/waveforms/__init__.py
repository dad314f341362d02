"""Waveform files in the formats that ObsPy reads."""
