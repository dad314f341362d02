"""Magnitudes: amplitudes and codas from traces, magnitudes from those, and the calibration of scales.

On Richter's scale, 1 mm on a Wood-Anderson seismometer at 100 km is magnitude 3. IASPEI's form of ML takes the
amplitude in nm of ground motion, which is that millimetre divided by the instrument's magnification of 2080:

>>> round(station_magnitude((1.0, 1.11, 0.00189, -2.09), 1e6 / 2080, 100.0), 2)
3.0

The network magnitude leaves out a station that is far from the others:

>>> found = network_magnitude([2.9, 3.0, 3.1, 5.2])
>>> found.value, found.outlying
(3.0, [False, False, False, True])
"""

from locator.magnitudes._calibration import ScaleFit, fit_scale
from locator.magnitudes._instruments import GroundResponse, simulate, simulate_above_microseisms
from locator.magnitudes._magnitudes import NetworkMagnitude, network_magnitude, station_magnitude
from locator.magnitudes._readings import Swing, coda_end_s, is_clipped, is_flat, largest_swing, median_peak

usual_peak = median_peak  # its name in release 0.1.0

__all__ = [
    "GroundResponse",
    "NetworkMagnitude",
    "ScaleFit",
    "Swing",
    "coda_end_s",
    "fit_scale",
    "is_clipped",
    "is_flat",
    "largest_swing",
    "median_peak",
    "network_magnitude",
    "simulate",
    "simulate_above_microseisms",
    "station_magnitude",
    "usual_peak",
]
