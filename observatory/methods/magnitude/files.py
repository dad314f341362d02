"""The files that `nido magnitude` writes."""

from collections.abc import Sequence
from pathlib import Path

from catalog.formats.tables.write import Cell, write_rows
from catalog.records.times import iso
from observatory.methods.base import Inputs, Results
from observatory.methods.magnitude.run import Outcome, why_not


def write(folder: Path, inputs: Inputs, results: Results[list[Outcome | str]]) -> None:
    events = list[Sequence[Cell]]()
    channels = list[Sequence[Cell]]()
    for event, outcome in zip(inputs.events, results.products, strict=True):
        rows, found = ((), None) if isinstance(outcome, str) else outcome.result
        figures = (found.value, found.type, found.uncertainty, found.station_count) if found else (None,) * 4
        events.append([event.id, *figures, why_not(outcome) or "ok"])
        for row in rows:
            amplitude = (
                outcome.amplitudes[int(row.amplitude_id)] if isinstance(outcome, Outcome) and row.amplitude_id else None
            )
            reading = (
                (
                    iso(amplitude.time_s),
                    amplitude.kind,
                    amplitude.value,
                    amplitude.unit,
                    amplitude.gain,
                    amplitude.peak,
                    amplitude.period_s,
                )
                if amplitude
                else None
            )
            computed = row.distance_km, row.correction, row.value, row.note or "ok"
            channels.append([event.id, row.station, row.channel, *(reading or (None,) * 7), *computed])
    tables = {
        "magnitudes.csv": ("event_id magnitude magnitude_type uncertainty station_count status", events),
        "station_magnitudes.csv": (
            "event_id station channel time kind amplitude unit gain peak period_s distance_km correction "
            "station_magnitude status",
            channels,
        ),
    }
    for name, (header, lines) in tables.items():
        with (folder / name).open("w", encoding="utf-8", newline="") as out:
            write_rows(out, header.split(), lines)
