"""Station noise: each channel's probable power spectrum, against Peterson's low and high noise models."""

import math
from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from catalog.errors import InputError
from catalog.records.inventory import Inventory
from catalog.waveforms.patterns import Streams
from catalog.waveforms.recordings import Recordings, Span, Stream
from locator.messages import Message
from observatory.methods.base import Inputs, Progress, Results
from observatory.methods.noise.flags import BANDS, Levels, levels_of, peterson_db, verdict
from observatory.methods.noise.responses import ACCELERATION, PRESSURE, Calibrations
from observatory.methods.noise.settings import NoiseSettings
from observatory.methods.noise.spectra import PERIODS_S, Spectra, measure, window_length_s, window_starts_s

PERCENTILES = (5, 10, 50, 90, 95)
FLAGS = ("dead", "noisy")
VERDICTS = (*FLAGS, "unmeasured", "unrated", "ok")

_MAX_LEVEL_BINS = 300


def _chosen_spans(recordings: Recordings, settings: NoiseSettings) -> dict[Stream, list[Span]]:
    wanted = Streams(**settings.model_dump(include=set(Streams.model_fields)))
    start_s, end_s = settings.period_s
    low_s, high_s = -math.inf if start_s is None else start_s, math.inf if end_s is None else end_s
    return {
        stream: [(max(first_s, low_s), min(last_s, high_s)) for first_s, last_s in spans]
        for stream, spans in sorted(recordings.spans(start_s, end_s).items())
        if wanted.match(**stream._asdict())
    }


def _distribution(spectra: Spectra) -> dict[str, NDArray[Any]]:
    """Percentiles, and the share of windows in each 1 dB bin, by period."""
    resolved = np.isfinite(spectra.levels_db).any(axis=0)
    levels_db = spectra.levels_db[:, resolved]
    middle_db = round(float(np.nanmedian(levels_db)))
    bins = np.clip(levels_db.round(), middle_db - _MAX_LEVEL_BINS // 2, middle_db + _MAX_LEVEL_BINS // 2)
    level_db = np.arange(np.nanmin(bins), np.nanmax(bins) + 1)
    counts = np.array([(bins == bin_db).sum(axis=0) for bin_db in level_db])
    return {
        "period_s": PERIODS_S[resolved],
        "percentiles_db": np.nanpercentile(levels_db, PERCENTILES, axis=0).round(1),
        "level_db": level_db,
        "percent": (100 * counts / counts.sum(axis=0)).round(2),
    }


def _note(spectra: Spectra) -> str:
    if spectra.unit == PRESSURE:
        return Message("pressure, to which Peterson's models do not apply")
    return spectra.note and Message(
        "{note}: levels are in counts, and not compared with Peterson's models", note=Message.term(spectra.note)
    )


def run(inputs: Inputs, settings: NoiseSettings, progress: Progress) -> Results[list[dict[str, Any]]]:
    if not (chosen := _chosen_spans(inputs.recordings, settings)):
        raise InputError(Message("no waveforms match this period and these codes"))
    calibrations = Calibrations(Inventory(inputs.stations))
    network = list[Levels]()
    rows = list[dict[str, Any]]()
    arrays: dict[str, NDArray[Any]] = {"period_s": PERIODS_S, "peterson_db": peterson_db()}
    for index, (stream, spans) in enumerate(chosen.items()):

        def report(share: float, done: int = index) -> None:
            progress((done + share) / len(chosen))

        window_s = settings.window_s or window_length_s(spans)
        starts_s = window_starts_s(spans, window_s, settings.most_windows)
        spectra = measure(inputs.recordings, stream, starts_s, window_s, calibrations, report)
        network.append(levels := levels_of(stream, spectra))
        if levels.windows:
            arrays |= {f"{index}.{name}": values for name, values in _distribution(spectra).items()}
        rows.append(
            {
                "index": index,
                "stream": str(stream),
                "station": stream.station,
                "unit": spectra.unit if levels.windows else "",
                "compared": bool(levels.windows) and spectra.unit == ACCELERATION,
                "judged_to_s": float(f"{1 / spectra.lowest_hz:.2g}") if spectra.lowest_hz else None,
                "window_s": window_s,
                "windows": levels.windows,
                "left_out": Message.joined(
                    (
                        Message("{reason}: {count}", reason=Message.term(reason), count=count)
                        for reason, count in spectra.left_out.items()
                    ),
                    "; ",
                ),
                "levels_db": [round(levels.median_db[band], 1) if band in levels.median_db else None for band in BANDS],
                "note": _note(spectra),
            }
        )
    for row, levels in zip(rows, network, strict=True):
        row["verdict"], row["reason"] = verdict(levels, network)
        row["flag"] = row["verdict"] if row["verdict"] in FLAGS else ""

    counts = Counter(row["verdict"] for row in rows)
    summary = {"channels": len(rows), **{name: counts[name] for name in VERDICTS}}
    summary["windows"] = sum(channel.windows for channel in network)
    worst_first = sorted(rows, key=lambda row: VERDICTS.index(row["verdict"]))
    details = {"bands": list(map(str, BANDS)), "channels": worst_first}
    headline = f"Channels: {len(rows):,}; dead: {counts['dead']:,}; noisy: {counts['noisy']:,}"
    return Results([], summary, details, rows, headline=headline, arrays=arrays)
