"""A channel's levels in a few bands, and whether they make it dead or noisy. docs/archive.md gives the rules."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from catalog.waveforms.recordings import Stream
from observatory.methods.noise.responses import ACCELERATION, COUNTS
from observatory.methods.noise.spectra import FLAT, PERIODS_S, Floats, Spectra


class Band(NamedTuple):
    low_hz: float
    high_hz: float

    def __str__(self) -> str:
        return f"{self.low_hz:g}–{self.high_hz:g} Hz"


BANDS = (Band(0.01, 0.1), Band(0.1, 1), Band(1, 10), Band(10, 30))
_FOR_DEATH = BANDS[2::-1]  # the first of these that a channel resolves

_FAR_BELOW_DB, _BELOW_LOW_MODEL_DB = 20.0, 10.0
_DIGITISER_DB, _STEADY_DB = (-30.0, 10.0), 6.0
_LONG_WINDOW_S, _SHORT_MARGIN_DB = 600.0, 6.0


@cache
def peterson_db() -> Floats:
    """The low and the high noise model at our periods. They end at 10 Hz, and are NaN above."""
    from obspy.signal.spectral_estimation import get_nhnm, get_nlnm

    models = get_nlnm(), get_nhnm()
    return np.array([np.interp(np.log(PERIODS_S), np.log(s[::-1]), db[::-1], left=np.nan) for s, db in models])


def _band_db(levels_db: Floats, band: Band) -> Floats | None:
    """Each window's mean level, for the windows that resolve at least half of the band."""
    inside = levels_db[:, (band.low_hz <= 1 / PERIODS_S) & (band.high_hz > 1 / PERIODS_S)]
    resolved = inside[np.isfinite(inside).mean(axis=1) >= 0.5]
    return np.nanmean(resolved, axis=1) if len(resolved) else None


def _medians_db(levels_db: Floats) -> dict[Band, float]:
    return {band: float(np.median(each)) for band in BANDS if (each := _band_db(levels_db, band)) is not None}


@dataclass(frozen=True)
class Levels:
    """All that the rules need of a channel."""

    stream: Stream
    unit: str
    windows: int
    left_out: Counter[str]
    median_db: dict[Band, float]
    over_high_db: dict[Band, float]
    margin_db: float  # by which it may exceed the high noise model
    over_low_db: dict[Band, float]
    digitiser_only: set[Band]  # where it holds a few counts, and never more


def levels_of(stream: Stream, spectra: Spectra) -> Levels:
    over_high_db, over_low_db, digitiser_only = {}, {}, set()
    # Short records are mostly cut around earthquakes. Only their quietest windows show the noise, and those scatter.
    percentile, margin_db = (50, 0.0) if spectra.window_s >= _LONG_WINDOW_S else (10, _SHORT_MARGIN_DB)
    if spectra.unit == ACCELERATION:
        low_db, high_db = peterson_db()
        over_low_db = _medians_db(spectra.levels_db - low_db)
        excess_db = np.where(spectra.lowest_hz <= 1 / PERIODS_S, spectra.levels_db - high_db, np.nan)
        for band in BANDS:
            if (each := _band_db(excess_db, band)) is not None:
                over_high_db[band] = float(np.percentile(each, percentile))
    for band in BANDS:
        if (each := _band_db(spectra.counts_db, band)) is not None:
            quiet_db, median_db, loud_db = np.percentile(each, (10, 50, 90))
            if _DIGITISER_DB[0] < median_db < _DIGITISER_DB[1] and loud_db - quiet_db < _STEADY_DB:
                digitiser_only.add(band)
    about = stream, spectra.unit, len(spectra.levels_db), spectra.left_out
    return Levels(*about, _medians_db(spectra.levels_db), over_high_db, margin_db, over_low_db, digitiser_only)


def _signs_of_death(own: Levels, network: Sequence[Levels], band: Band) -> list[str]:
    """Each alone can have an innocent cause: a resonant horizontal, a borehole, a low gain."""
    components, elsewhere = [], []
    for other in network:
        if other is own or other.unit != own.unit or band not in other.median_db:
            continue
        if other.stream[:3] == own.stream[:3] and other.stream.channel[:-1] == own.stream.channel[:-1]:
            components.append((other.median_db[band], other.stream.channel))
        elif other.stream[:2] != own.stream[:2] and _comparable(own, other):
            elsewhere.append(other.median_db[band])
    signs = []
    if components and (below_db := max(components)[0] - own.median_db[band]) >= _FAR_BELOW_DB:
        signs.append(f"{below_db:.0f} dB below {max(components)[1]}")
    if elsewhere and (below_db := float(np.median(elsewhere)) - own.median_db[band]) >= _FAR_BELOW_DB:
        signs.append(f"{below_db:.0f} dB below the other stations")
    if band in own.digitiser_only:
        signs.append("steady at a few counts")
    return signs


def _comparable(one: Levels, other: Levels) -> bool:
    """Accelerometers show their own noise, and counts mean something only between instruments of a kind."""
    if one.unit == COUNTS:
        return one.stream.channel[:-1] == other.stream.channel[:-1]
    return (one.stream.channel[1:2] == "N") == (other.stream.channel[1:2] == "N")


def verdict(own: Levels, network: Sequence[Levels]) -> tuple[str, str]:
    """Dead, noisy, ok, unrated or unmeasured, and the reason."""
    flat, tried = own.left_out[FLAT], own.windows + own.left_out.total()
    if flat and 2 * flat >= tried:
        return "dead", f"constant samples in {flat} of {tried} windows"
    if not own.windows:
        why = f"no usable window: {', '.join(own.left_out)}" if own.left_out else "its runs without a gap are too short"
        return "unmeasured", why
    if band := next((each for each in _FOR_DEATH if each in own.median_db), None):
        if len(signs := _signs_of_death(own, network, band)) >= 2:
            return "dead", f"at {band}: {', '.join(signs)}"
        if (below_db := -own.over_low_db.get(band, 0.0)) >= _BELOW_LOW_MODEL_DB:
            return "dead", f"at {band}: {below_db:.0f} dB below the low noise model, unless its response is wrong"
    above = ", ".join(f"{band}: +{db:.1f} dB" for band, db in own.over_high_db.items() if db > 0)
    if any(db > own.margin_db for db in own.over_high_db.values()):
        return "noisy", f"above the high noise model ({above})"
    if own.over_high_db:
        return (
            "ok",
            above and f"above the high noise model ({above}), but by too little to tell from such short windows",
        )
    return "unrated", "it resolves no band of Peterson's models" if own.unit == ACCELERATION else ""
