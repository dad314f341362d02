"""The first half of an import: reading the files, and putting their waveforms and originals in the archive."""

import hashlib
import pickle
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from catalog.errors import InputError
from catalog.formats import READABLE, read_found
from catalog.formats.parsing.source import Options
from catalog.formats.waveforms.signatures import MINISEED
from catalog.models import Segment
from catalog.records import Columns, EventRecord, Note, Recognised, Record, TraceRecord
from catalog.records.contents import condensed
from catalog.waveforms import archive

_EVENTS_IN_MEMORY = 1000
_MOST_DESCRIBED = 200
_COUNTED = {
    "Station": "stations",
    "Response": "responses",
    "Model": "models",
    "Trace": "traces",
    "Event": "events",
    "Reversal": "reversals",
    "Calibration": "calibration readings",
}
_PARTS = {"picks": "picks", "amplitudes": "amplitudes", "mechanisms": "mechanisms", "motions": "first motions"}


@dataclass(frozen=True)
class Candidate:
    """A file to import. One that was not `named` merely lay in a folder, and is skipped if it is of no known format."""

    path: Path
    name: str
    named: bool = True


class Spool:
    """Whole events beyond the first thousand wait on disk, so that a bulletin of any length needs little memory."""

    def __init__(self) -> None:
        self.count = 0
        self._held: list[EventRecord] = []
        self._file: IO[bytes] | None = None
        self._chunks = 0

    def add(self, event: EventRecord) -> None:
        self._held.append(event)
        self.count += 1
        if len(self._held) == _EVENTS_IN_MEMORY:
            self._file = self._file or tempfile.TemporaryFile()  # noqa: SIM115 - it has no name, and goes with us
            pickle.dump(self._held, self._file)
            self._held, self._chunks = [], self._chunks + 1

    def chunks(self) -> Iterator[list[EventRecord]]:
        if self._file:
            self._file.seek(0)
            yield from (pickle.load(self._file) for _ in range(self._chunks))
        if self._held:
            yield self._held


@dataclass
class Batch:
    """What some files hold, read but not yet stored."""

    options: dict[str, Any]  # those that were given
    records: dict[str, list[Record]] = field(default_factory=dict)  # by the file's digest
    names: dict[str, str] = field(default_factory=dict)
    spool: Spool = field(default_factory=Spool)
    segments: list[Segment] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    files: list[dict[str, Any]] = field(default_factory=list)  # the name, format, counts and columns of each


def read_batch(
    files: Sequence[Candidate],
    options: Options,
    progress: Callable[[float, str], None],
    staged: bool = False,
    preview: bool = False,
) -> Batch:
    """`staged` files have lost their names and folders, so they find each other by the names that they came with.

    A `preview` writes nothing to the archive.
    """
    batch, beside = (
        Batch(options.model_dump(exclude_none=True)),
        {file.name: file.path for file in files}.get if staged else None,
    )
    for count, file in enumerate(files):
        progress(count / len(files), f"Reading {file.name}" if count < 100 else "")
        known = len(batch.files)
        kept = _sort(batch, read_found(file.path, file.named, options, file.name, beside), preview)
        if not any(each["counts"] for each in batch.files[known:]) and not kept:
            continue
        with file.path.open("rb") as stream:
            as_it_is_archived = MINISEED.match(stream.read(7))
            stream.seek(0)
            digest = hashlib.file_digest(stream, "sha256").hexdigest()
        if not preview and not as_it_is_archived:
            archive.keep_original(file.path, digest)
        batch.records[digest], batch.names[digest] = kept, file.name
    if not batch.records:
        raise InputError("; ".join([f"there is nothing to import: Nido reads {READABLE}", *batch.notes[:3]]))
    batch.notes, batch.files = condensed(batch.notes), _alike_together(batch.files)
    return batch


def _sort(batch: Batch, records: Iterator[Record], preview: bool) -> list[Record]:
    """Put each record where it waits. Returns those that stay in memory."""
    kept: list[Record] = []
    traces: list[TraceRecord] = []
    for record in records:
        if isinstance(record, Recognised):
            batch.segments += archive.write_traces(traces, preview)
            batch.files.append({"name": record.name, "format": record.format, "counts": Counter(), "columns": []})
            traces = []
        elif isinstance(record, Columns):
            batch.files[-1]["columns"] += record.columns
        elif isinstance(record, Note):
            batch.notes.append(record.text)
        else:
            counts = batch.files[-1]["counts"]
            counts.update(filter(None, [_COUNTED.get(type(record).__name__.removesuffix("Record"))]))
            for part, name in _PARTS.items() if isinstance(record, EventRecord) else ():
                if count := len(getattr(record, part)):
                    counts[name] += count
            if isinstance(record, TraceRecord):
                traces.append(record)
            elif (
                isinstance(record, EventRecord)
                and record.origins
                and record.picks
                and counts["events"] > _EVENTS_IN_MEMORY
            ):
                batch.spool.add(record)
            else:
                kept.append(record)
    batch.segments += archive.write_traces(traces, preview)
    return kept


def _alike_together(files: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Of very many files, those of one format are described as one."""
    if len(files) <= 20:
        return files
    groups: dict[str, list[dict[str, Any]]] = {}
    for each in files:
        groups.setdefault(repr((each["format"], each["columns"])), []).append(each)
    return [
        group[0]
        | {"counts": sum((each["counts"] for each in group), Counter())}
        | ({"name": f"{group[0]['name']} and {len(group) - 1:,} more"} if group[1:] else {})
        for group in list(groups.values())[:_MOST_DESCRIBED]
    ]
