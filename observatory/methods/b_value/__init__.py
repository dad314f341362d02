"""The statistics of magnitudes: completeness, the b-value and its changes, energy and size classes."""
