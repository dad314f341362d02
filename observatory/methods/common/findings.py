"""What automatic work says of one event, and the tables that the commands make of that."""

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

_SAME_ONSET_S = 0.4


@dataclass(frozen=True)
class Finding:
    picks: tuple[PickRecord, ...]
    origin: OriginRecord | str  # or why there is none
    trigger_s: float | None = None  # for one that may have no picks
    first_station: str = ""
    signal: dict[str, float] = field(default_factory=dict)  # by the names of catalog.records.classes.MEASURES

    @property
    def onset_s(self) -> float:
        return self.trigger_s or min((pick.time_s for pick in self.picks), default=0.0)

    @property
    def time_s(self) -> float:
        return self.onset_s if isinstance(self.origin, str) else self.origin.time_s


def alike(picks: Sequence[PickRecord], others: Sequence[PickRecord]) -> bool:
    """Whether over a third of the onsets of one are the other's too, under whatever name."""
    shared = sum(
        any(each.station == pick.station and abs(each.time_s - pick.time_s) < _SAME_ONSET_S for each in others)
        for pick in picks
    )
    return 3 * shared > min(len(picks), len(others))


def write_origins(folder: Path, inputs: Inputs, findings: Mapping[str, Finding]) -> None:
    """An event that is not located still gives its time."""
    events = [EventRecord(id=name) for name in findings]
    times_s = {name: each.time_s for name, each in findings.items() if each.picks or each.trigger_s}
    write_events(
        folder,
        replace(inputs, events=events),
        Results([each.origin for each in findings.values()], {}, {}, None),
        times_s,
    )


def write_picks(
    folder: Path, findings: Mapping[str, Finding], files: Mapping[tuple[str, str], str] | None = None
) -> None:
    """`files` are by event and pick."""
    table = io.StringIO()
    write.write_picks(table, [EventRecord(id=name, picks=each.picks) for name, each in findings.items()])
    header, *rows = csv.reader(io.StringIO(table.getvalue()))
    keys = [(name, pick.id) for name, each in findings.items() for pick in each.picks]
    with (folder / "picks.csv").open("w", encoding="utf-8", newline="") as out:
        if files is None:
            out.write(table.getvalue())
        else:
            write_rows(
                out, [*header, "file"], ([*row, files.get(key, "")] for row, key in zip(rows, keys, strict=True))
            )


def write_classes(folder: Path, findings: Mapping[str, Finding], rules: Sequence[Rule]) -> None:
    rows = (
        [name, *suggest(rules, each.signal), each.first_station, *map(each.signal.get, MEASURES)]
        for name, each in findings.items()
    )
    with (folder / "classes.csv").open("w", encoding="utf-8", newline="") as out:
        write_rows(out, ["event_id", "suggested_class", "why", "first_station", *MEASURES], rows)
