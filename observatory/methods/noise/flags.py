"""A channel's levels in a few bands, and whether they make it dead or noisy. docs/archive.md gives the rules."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from catalog.waveforms.recordings import Stream
from locator.messages import Message
from observatory.methods.common.reasons import listed
from observatory.methods.noise.responses import ACCELERATION, COUNTS
from observatory.methods.noise.spectra import FLAT, PERIODS_S, Floats, Spectra


class Band(NamedTuple):
    low_hz: float
    high_hz: float

    def __str__(self) -> str:
        return f"{self.low_hz:g}–{self.high_hz:g} Hz"


BANDS = (Band(0.01, 0.1), Band(0.1, 1), Band(1, 10), Band(10, 30))
_DEAD_CHANNEL_BANDS = BANDS[2::-1]  # the first of these that a channel resolves

_FAR_BELOW_DB = 20.0  # below a sister component or the other stations, which is a sign of a dead channel
_BELOW_LOW_MODEL_DB = 10.0
_DIGITISER_DB = (-30.0, 10.0)  # the levels, in counts, of a digitiser's own noise
_STEADY_DB = 6.0  # the widest span from the 10th to the 90th percentile that counts as steady
_LONG_WINDOW_S = 600.0
_SHORT_MARGIN_DB = 6.0  # by which shorter windows may exceed the high noise model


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
    return {
        band: float(np.median(windows_db)) for band in BANDS if (windows_db := _band_db(levels_db, band)) is not None
    }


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
    over_high_db = {}
    over_low_db = {}
    digitiser_only = set()
    # Short records are mostly cut around earthquakes. Only their quietest windows show the noise, and those scatter.
    percentile, margin_db = (50, 0.0) if spectra.window_s >= _LONG_WINDOW_S else (10, _SHORT_MARGIN_DB)
    if spectra.unit == ACCELERATION:
        low_db, high_db = peterson_db()
        over_low_db = _medians_db(spectra.levels_db - low_db)
        excess_db = np.where(spectra.lowest_hz <= 1 / PERIODS_S, spectra.levels_db - high_db, np.nan)
        for band in BANDS:
            if (windows_db := _band_db(excess_db, band)) is not None:
                over_high_db[band] = float(np.percentile(windows_db, percentile))
    for band in BANDS:
        if (windows_db := _band_db(spectra.counts_db, band)) is not None:
            quiet_db, median_db, loud_db = np.percentile(windows_db, (10, 50, 90))
            if _DIGITISER_DB[0] < median_db < _DIGITISER_DB[1] and loud_db - quiet_db < _STEADY_DB:
                digitiser_only.add(band)
    about = stream, spectra.unit, len(spectra.levels_db), spectra.left_out
    return Levels(*about, _medians_db(spectra.levels_db), over_high_db, margin_db, over_low_db, digitiser_only)


def _dead_channel_signs(channel: Levels, network: Sequence[Levels], band: Band) -> list[str]:
    """Each alone can have an innocent cause: a resonant horizontal, a borehole, a low gain."""
    components = []
    elsewhere = []
    for other in network:
        if other is channel or other.unit != channel.unit or band not in other.median_db:
            continue
        if other.stream[:3] == channel.stream[:3] and other.stream.channel[:-1] == channel.stream.channel[:-1]:
            components.append((other.median_db[band], other.stream.channel))
        elif other.stream[:2] != channel.stream[:2] and _comparable(channel, other):
            elsewhere.append(other.median_db[band])
    signs: list[str] = []
    if components and (below_db := max(components)[0] - channel.median_db[band]) >= _FAR_BELOW_DB:
        signs.append(Message("{below_db:.0f} dB below {channel}", below_db=below_db, channel=max(components)[1]))
    if elsewhere and (below_db := float(np.median(elsewhere)) - channel.median_db[band]) >= _FAR_BELOW_DB:
        signs.append(Message("{below_db:.0f} dB below the other stations", below_db=below_db))
    if band in channel.digitiser_only:
        signs.append(Message("steady at a few counts"))
    return signs


def _comparable(one: Levels, other: Levels) -> bool:
    """Accelerometers show their own noise, and counts mean something only between instruments of a kind."""
    if one.unit == COUNTS:
        return one.stream.channel[:-1] == other.stream.channel[:-1]
    return (one.stream.channel[1:2] == "N") == (other.stream.channel[1:2] == "N")


def verdict(channel: Levels, network: Sequence[Levels]) -> tuple[str, str]:
    """Dead, noisy, ok, unrated or unmeasured, and the reason."""
    flat = channel.left_out[FLAT]
    tried = channel.windows + channel.left_out.total()
    if flat and 2 * flat >= tried:
        return Message("dead"), Message.plural(
            "constant samples in {flat} of {count} window",
            "constant samples in {flat} of {count} windows",
            tried,
            flat=flat,
        )
    if not channel.windows:
        why = (
            Message("no usable window: {reasons}", reasons=listed(channel.left_out, ", "))
            if channel.left_out
            else Message("its runs without a gap are too short")
        )
        return Message("unmeasured"), why
    if band := next((band for band in _DEAD_CHANNEL_BANDS if band in channel.median_db), None):
        if len(signs := _dead_channel_signs(channel, network, band)) >= 2:
            return Message("dead"), Message("at {band}: {signs}", band=band, signs=listed(signs, ", "))
        if (below_db := -channel.over_low_db.get(band, 0.0)) >= _BELOW_LOW_MODEL_DB:
            return Message("dead"), Message(
                "at {band}: {below_db:.0f} dB below the low noise model, unless its response is wrong",
                band=band,
                below_db=below_db,
            )
    above = ", ".join(f"{band}: +{db:.1f} dB" for band, db in channel.over_high_db.items() if db > 0)
    if any(db > channel.margin_db for db in channel.over_high_db.values()):
        return Message("noisy"), Message("above the high noise model ({above})", above=above)
    if channel.over_high_db:
        return (
            Message("ok"),
            above
            and Message(
                "above the high noise model ({above}), but by too little to tell from such short windows", above=above
            ),
        )
    return Message("unrated"), Message(
        "it resolves no band of Peterson's models"
    ) if channel.unit == ACCELERATION else ""
