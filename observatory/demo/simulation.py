"""Simulated seismograms of a double couple: ray theory for the onsets, and scattered coda behind them."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from locator.arrays import Floats

# A 1 Hz geophone, damped to 0.707, and its counts for each m/s.
POLES = (-4.443 + 4.443j, -4.443 - 4.443j)
SENSITIVITY = 4e8
NORMAL_HZ = 10.0
NORMALISATION = float(abs(np.prod(2j * np.pi * NORMAL_HZ - np.array(POLES)) / (2j * np.pi * NORMAL_HZ) ** 2))

RESPONSE_XML = f"""<Response xmlns="http://www.fdsn.org/xml/station/1">
<InstrumentSensitivity><Value>{SENSITIVITY}</Value><Frequency>{NORMAL_HZ}</Frequency>
<InputUnits><Name>m/s</Name></InputUnits><OutputUnits><Name>count</Name></OutputUnits></InstrumentSensitivity>
<Stage number="1"><PolesZeros>
<InputUnits><Name>m/s</Name></InputUnits><OutputUnits><Name>count</Name></OutputUnits>
<PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
<NormalizationFactor>{NORMALISATION}</NormalizationFactor><NormalizationFrequency>{NORMAL_HZ}</NormalizationFrequency>
<Zero number="0"><Real>0</Real><Imaginary>0</Imaginary></Zero>
<Zero number="1"><Real>0</Real><Imaginary>0</Imaginary></Zero>
<Pole number="0"><Real>{POLES[0].real}</Real><Imaginary>{POLES[0].imag}</Imaginary></Pole>
<Pole number="1"><Real>{POLES[1].real}</Real><Imaginary>{POLES[1].imag}</Imaginary></Pole>
</PolesZeros><StageGain><Value>{SENSITIVITY}</Value><Frequency>{NORMAL_HZ}</Frequency></StageGain></Stage>
</Response>"""


@dataclass(frozen=True)
class Path:
    """The ray path from a source to a station. Times count from the start of the record."""

    coda_seed: int  # neighbouring sources share it, and so have similar waveforms
    p_time_s: float
    s_time_s: float
    azimuth_deg: float
    takeoff_deg: float
    distance_km: float  # from the hypocentre


def fault_axes(strike: float, dip: float) -> tuple[Floats, Floats]:
    """Unit vectors (north, east, down) along a plane's strike and normal to the plane. The angles are in radians."""
    along = np.array([np.cos(strike), np.sin(strike), 0])
    return along, np.array([-np.sin(dip) * np.sin(strike), np.sin(dip) * np.cos(strike), -np.cos(dip)])


def radiation(mechanism_deg: tuple[float, float, float], azimuth_deg: float, takeoff_deg: float) -> Floats:
    """Far-field P, SV and SH amplitudes of (strike, dip, rake): the moment tensor M applied to the ray's direction."""
    strike, dip, rake = np.radians(mechanism_deg)
    azimuth, takeoff = np.radians([azimuth_deg, takeoff_deg])
    along, normal = fault_axes(strike, dip)
    slip = np.cos(rake) * along + np.sin(rake) * np.cross(normal, along)
    ray = np.array([np.sin(takeoff) * np.cos(azimuth), np.sin(takeoff) * np.sin(azimuth), np.cos(takeoff)])
    across = np.array([-np.sin(azimuth), np.cos(azimuth), 0])
    return np.array([ray, np.cross(across, ray), across]) @ (normal * (slip @ ray) + slip * (normal @ ray))


def signal_counts(
    path: Path, mechanism_deg: tuple[float, float, float], magnitude: float, rate_hz: float, count: int
) -> Floats:
    """Counts up, north and east, free of noise. The horizontal Wood-Anderson peaks give IASPEI's ML."""
    length = fft.next_fast_len(count + round(16 * rate_hz), real=True)
    s = 2j * np.pi * fft.rfftfreq(length, 1 / rate_hz)
    p, sv, sh = radiation(mechanism_deg, path.azimuth_deg, path.takeoff_deg)
    scatter = np.random.default_rng(path.coda_seed)
    after_s = np.arange(round(16 * rate_hz)) / rate_hz
    spectrum = np.zeros((3, len(s)), dtype=complex)
    for time_s, direct, strength, corner_hz in (
        (path.p_time_s, p * np.array([0.94, 0.34, 0.0]), 0.3, 14.0),
        (path.s_time_s, np.array([-0.34 * sv, 0.94 * sv, sh]), 1.0, 9.0),
    ):
        envelope = (1 - np.exp(-((after_s / 0.15) ** 2))) * np.exp(-after_s / 1.6) * np.sqrt(100 / rate_hz)
        arrivals = 0.07 * envelope * scatter.standard_normal((3, len(after_s)))
        arrivals[:, 0] = direct
        corner = 2 * np.pi * corner_hz * 10 ** (-0.12 * (magnitude - 1))
        # Brune's pulse, followed by a causal low-pass filter.
        pulse = 1 / (1 + s / corner) ** 2 / (1 + s / (2 * np.pi * 0.2 * rate_hz)) ** 4
        spectrum += strength * fft.rfft(arrivals, length) * pulse * np.exp(-s * time_s)
    cos, sin = np.cos(np.radians(path.azimuth_deg)), np.sin(np.radians(path.azimuth_deg))
    spectrum = np.array([[1, 0, 0], [0, cos, -sin], [0, sin, cos]]) @ spectrum

    wood_anderson = fft.irfft(spectrum[1:] * s**2 / ((s + 5.49779) ** 2 + 5.60886**2), length)
    wanted_nm = 10 ** (magnitude - 1.11 * np.log10(path.distance_km) - 0.00189 * path.distance_km + 2.09)
    metres = 1e-9 * wanted_nm / np.sqrt(np.abs(wood_anderson).max(axis=1).prod())
    response = SENSITIVITY * NORMALISATION * s**3 / ((s - POLES[0]) * (s - POLES[1]))
    return np.asarray(fft.irfft(spectrum * metres * response, length)[:, :count])


def noise_counts(random: np.random.Generator, rate_hz: float, count: int) -> Floats:
    """Three components of microseisms and cultural noise."""
    hertz = fft.rfftfreq(count, 1 / rate_hz)
    shape = 1 / np.hypot(1, hertz / 12) + 14 * np.exp(-(((hertz - 0.35) / 0.2) ** 2))
    return np.asarray(fft.irfft(fft.rfft(random.standard_normal((3, count))) * shape, count) * 22)
