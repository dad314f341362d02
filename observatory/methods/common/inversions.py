"""What both inversions share: which events are fit to use, and turning the results into records."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np

from catalog.errors import InputError
from catalog.formats.tables.write import write_delays
from catalog.records import NAME_LENGTH, OriginRecord
from locator.arrays import Floats, Integers
from locator.location import Location, LocationError, locate_geiger
from locator.parallel import parallel_map
from locator.traveltime import Station, TravelTimes
from observatory.methods.base import Inputs, Results
from observatory.methods.common.observations import Network, Observed
from observatory.methods.common.origins import origin_record, summarise_origins
from observatory.methods.common.pairs import StartingEvents, starting_events
from observatory.methods.common.times import TimeSettings
from observatory.methods.settings import setting

_LEAST_EVENTS = 3
_CHUNK = 64
_FARTHEST = 2.0  # widths of the network, from its nearest station
_WORST_RMS, _TOLERATED_RMS_S = 5.0, 0.5  # times that of the best quarter of the events; and what is never too much
# What an inversion adds to the name of its starting model, in place of what an earlier one added.
MINIMUM_1D_SUFFIX = " minimum 1D"
TOMOGRAPHY_SUFFIX = " tomography"


class InversionSettings(TimeSettings):
    name: str | None = setting(
        None,
        "Name",
        "Of the new model. By default it follows the starting one's.",
        max_length=NAME_LENGTH,
        pattern=r"^[^\x00]*$",
    )
    station_terms: Literal["solve", "keep"] = setting(
        "solve", "Station terms", "Solve for them, or keep the starting model's.", folded=True
    )
    min_picks: int = setting(6, "Least picks", "An event with fewer sound picks is left out.", folded=True, ge=5)
    max_gap_deg: float | None = setting(
        None, "Greatest gap (°)", "An event with a wider one is left out.", folded=True, gt=0, le=360
    )
    min_depth_km: float | None = setting(
        None, "Least depth (km)", "By default, that of the highest station.", folded=True, ge=-9, le=800
    )


def numbers(text: str | None) -> list[float]:
    """A list that was typed with commas, semicolons or spaces between its numbers."""
    try:
        found = [float(word) for word in (text or "").replace(";", " ").replace(",", " ").split()]
    except ValueError:
        found = [np.nan]
    if not np.isfinite(found).all():
        raise ValueError("write numbers with decimal points, and commas or spaces between them")
    return found


def top_km(network: Network, settings: InversionSettings) -> float:
    return network.top_km if settings.min_depth_km is None else settings.min_depth_km


def select_usable_events(
    observed: list[Observed], network: Network, times: TravelTimes, settings: InversionSettings
) -> StartingEvents:
    """Every event is located afresh, since a catalogue's origins may be far off, and those that would harm are told."""

    def located(each: Observed) -> Location | str:
        try:
            return locate_geiger(times, each.picks, min_depth_km=top_km(network, settings))
        except LocationError as error:
            return "; ".join([str(error), *dict.fromkeys(arrival.note for arrival in each.set_aside)])

    chunks = [observed[first : first + _CHUNK] for first in range(0, len(observed), _CHUNK)]
    found = [each for chunk in parallel_map(lambda chunk: list(map(located, chunk)), chunks) for each in chunk]
    fits_s = [each.rms_s for each in found if isinstance(each, Location) and not each.flags]
    worst_s = max(_WORST_RMS * float(np.percentile(fits_s or [0], 25)), _TOLERATED_RMS_S)
    farthest_km = _FARTHEST * times.aperture_km

    def fault(each: Location) -> str:
        sound = int(np.count_nonzero(each.weight))
        faults = {
            f"fewer than {settings.min_picks} sound picks": sound < settings.min_picks,
            "over a third of its picks are blunders": sound < 2 / 3 * len(each.weight),
            f"its picks disagree, with an RMS over {worst_s:.2f} s": each.rms_s > worst_s,
            f"over {farthest_km:.0f} km from the network": np.hypot(each.nearest_km, each.depth_km) > farthest_km,
            f"its gap is over {settings.max_gap_deg or 0:g}°": each.gap_deg > (settings.max_gap_deg or 360),
        }
        return next((reason for reason, holds in faults.items() if holds), "")

    starts = [each if isinstance(each, str) else fault(each) or each for each in found]
    started = starting_events(starts, observed)
    if len(started.indices) < _LEAST_EVENTS:
        reasons = "; ".join(f"{count}: {reason}" for reason, count in Counter(started.reasons.values()).most_common(3))
        needs = f"an inversion needs at least {_LEAST_EVENTS} usable events, and has {len(started.indices)}"
        raise InputError(f"{needs}. Left out are {reasons}" if reasons else needs)
    return started


def outcomes_of(
    started: StartingEvents,
    locations: Sequence[Location | str],
    method: str,
    notes: Sequence[Sequence[str]] | None = None,
) -> list[OriginRecord | str]:
    outcomes: dict[int, OriginRecord | str] = dict(started.reasons)
    for place, (index, found) in enumerate(zip(started.indices, locations, strict=True)):
        outcomes[index] = (
            found
            if isinstance(found, str)
            else origin_record(found, started.observed[place], method, {}, notes[place] if notes else ())
        )
    return [outcomes[index] for index in range(len(outcomes))]


def summary_of(outcomes: Sequence[OriginRecord | str], rms_s: Sequence[float]) -> dict[str, Any]:
    return {
        "events_left_out": dict(Counter(each for each in outcomes if isinstance(each, str))),
        **summarise_origins([each for each in outcomes if isinstance(each, OriginRecord)]),
        "start_rms_s": round(rms_s[0], 4),
        "rms_s": round(rms_s[-1], 4),
    }


def terms_by_code(
    inputs: Inputs, stations: Sequence[Station], delays_s: Floats, pick_counts: Integers, settings: InversionSettings
) -> dict[str, tuple[float, float]]:
    """A model has one pair of terms for a code, so a station's epochs are averaged by their picks."""
    if settings.station_terms == "keep":
        return dict(inputs.model.delays_s)
    rows = defaultdict(list)
    for index in np.flatnonzero(pick_counts.sum(1)).tolist():
        rows[stations[index].code].append(index)
    means = {code: np.average(delays_s[at], 0, pick_counts[at] + 1e-6).round(4) for code, at in sorted(rows.items())}
    return {code: (float(p_s), float(s_s)) for code, (p_s, s_s) in means.items()}


def model_name(inputs: Inputs, settings: InversionSettings, suffix: str) -> str:
    stem = inputs.model.name
    for earlier in (MINIMUM_1D_SUFFIX, TOMOGRAPHY_SUFFIX):
        stem = stem.removesuffix(earlier)
    return " ".join((settings.name or "").split()) or stem[: NAME_LENGTH - 20] + suffix


def write_terms(folder: Path, results: Results) -> None:
    assert results.model
    with (folder / "station_terms.csv").open("w", encoding="utf-8", newline="") as out:
        write_delays(out, results.model.delays_s)
