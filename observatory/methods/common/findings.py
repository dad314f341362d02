"""What detection or automatic picking found for one event, and the tables that the commands write from that."""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from catalog.formats.tables import write
from catalog.formats.tables.write import write_rows
from catalog.records import EventRecord, OriginRecord, PickRecord
from catalog.records.classes import MEASURES, Rule, suggest
from observatory.methods.base import Inputs, Results
from observatory.methods.common.outputs import write_events


@dataclass(frozen=True)
class Finding:
    picks: tuple[PickRecord, ...]
    origin: OriginRecord | str  # or why there is none
    trigger_s: float | None = None  # when it began, if it has no picks or they are unreliable
    first_station: str = ""
    signal: dict[str, float] = field(default_factory=dict)  # by the names of catalog.records.classes.MEASURES

    @property
    def onset_s(self) -> float:
        return self.trigger_s or min((pick.time_s for pick in self.picks), default=0.0)

    @property
    def time_s(self) -> float:
        return self.onset_s if isinstance(self.origin, str) else self.origin.time_s


def write_origins(folder: Path, inputs: Inputs, findings: Mapping[str, Finding]) -> None:
    """An event that is not located still gives its time."""
    events = [EventRecord(id=name) for name in findings]
    times_s = {name: finding.time_s for name, finding in findings.items() if finding.picks or finding.trigger_s}
    write_events(
        folder,
        replace(inputs, events=events),
        Results([finding.origin for finding in findings.values()], {}, {}, None),
        times_s,
    )


def write_picks(
    folder: Path, findings: Mapping[str, Finding], files: Mapping[tuple[str, str], str] | None = None
) -> None:
    """`files` gives the name of each pick's waveform file, by the ids of its event and of the pick."""
    table = io.StringIO()
    write.write_picks(table, [EventRecord(id=name, picks=finding.picks) for name, finding in findings.items()])
    header, *rows = csv.reader(io.StringIO(table.getvalue()))
    keys = [(name, pick.id) for name, finding in findings.items() for pick in finding.picks]
    with (folder / "picks.csv").open("w", encoding="utf-8", newline="") as out:
        if files is None:
            out.write(table.getvalue())
        else:
            write_rows(
                out, [*header, "file"], ([*row, files.get(key, "")] for row, key in zip(rows, keys, strict=True))
            )


def write_classes(folder: Path, findings: Mapping[str, Finding], rules: Sequence[Rule]) -> None:
    rows = (
        [name, *suggest(rules, finding.signal), finding.first_station, *map(finding.signal.get, MEASURES)]
        for name, finding in findings.items()
    )
    with (folder / "classes.csv").open("w", encoding="utf-8", newline="") as out:
        write_rows(out, ["event_id", "suggested_class", "why", "first_station", *MEASURES], rows)
