"""File formats, one module each, recognised by content. Nothing here knows of Django.

A reader has `recognise(source)` and `read(source)`, which yields records and raises InputError.
"""

import gzip
import io
import os
import zlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import BinaryIO, cast

from catalog.errors import InputError, UnrecognisedError
from catalog.formats.parsing import limits
from catalog.formats.parsing.source import Options, Source
from catalog.formats.waveforms.signatures import MINISEED
from catalog.records import Note, Recognised, Record, Skipped, TraceRecord
from catalog.records.contents import Contents, condensed
from catalog.waveforms.spool import Spooled

_AT_ONCE, _AHEAD_BYTES = 2, (2**20, 2**25)

# In the order tried. Waveforms come last, so that reading tables never waits for ObsPy to load.
_READERS = {
    "quakeml.read": "QuakeML",
    "stationxml.read": "StationXML",
    "seiscomp": "SeisComP XML",
    "xlsx": "Excel workbook",
    "zips": "zip archive",
    "seed": "SEED or RESP",
    "netcdf": "netCDF",
    "fdsn_text.read": "FDSN text",
    "nonlinloc.hypocentres": "NonLinLoc hypocentres",
    "nonlinloc.grid": "NonLinLoc grid",
    "nonlinloc.observations": "NonLinLoc",
    "hypodd.control": "hypoDD control file",
    "hypodd.data": "hypoDD",
    "velest.cnv": "VELEST events",
    "velest.sta": "VELEST stations",
    "velest.mod": "VELEST model",
    "seisan.nordic": "Nordic",
    "seisan.station0": "SEISAN stations and model",
    "hash": "HASH",
    "hypo71": "HYPO71",
    "hypoinverse": "HYPOINVERSE",
    "growclust": "columns without headings",
    "simulps": "SIMULPS model",
    "tables": "table",
    "hypodd.stations": "station list",
    "waveforms.read": "waveforms",
}
READABLE = (
    "waveforms, StationXML, SEED, QuakeML, SeisComP XML, netCDF, the files of SEISAN, HYPO71, HYPOINVERSE, hypoDD, "
    "NonLinLoc, VELEST, HASH and SIMULPS, tables in CSV or xlsx, and zip archives of these"
)

# Finds the file of a name that came with the one being read.
Beside = Callable[[str], Path | None]


def read_file(
    path: Path, options: Options | None = None, name: str = "", beside: Beside | None = None, within: bool = False
) -> Iterator[Record]:
    """The records in a file of any known format. Errors and notes carry `name`, or else the path.

    Files that belong with it are by default sought in its folder. `within` says that it came out of an archive.
    """
    name = name or str(path)
    try:
        with path.open("rb") as stream:
            source = Source(
                _unpacked(stream), Path(name).name, options or Options(), beside or path.parent.joinpath, within
            )
            if not source.head.strip():
                raise UnrecognisedError("the file is empty")
            module, reader = _reader(source)
            if module == "zips":  # its members speak for themselves
                yield from reader.read(source)
                return
            limits.check_size(os.fstat(stream.fileno()).st_size, limits.FILE_BYTES, "it is")
            yield Recognised(name, _READERS[module])
            for record in reader.read(source):
                yield Note(f"{name}: {record.text}") if isinstance(record, Note) else record
    except InputError as error:
        raise type(error)(error.cause, error.line, error.file or name) from None
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(getattr(error, "strerror", None) or str(error), file=name) from None


def _reader(source: Source) -> tuple[str, ModuleType]:
    for module in _READERS:
        reader = import_module(f"{__name__}.{module}")
        if reader.recognise(source):
            return module, reader
    raise UnrecognisedError(
        import_module(f"{__name__}.tables").near_miss(source) or f"Nido reads {READABLE}; this is none of them"
    )


def _unpacked(stream: BinaryIO) -> BinaryIO:
    if not stream.seekable():
        stream = io.BytesIO(stream.read())
    packed = stream.read(3) == b"\x1f\x8b\x08"
    stream.seek(0)
    if not packed:
        return stream
    size = stream.seek(0, io.SEEK_END)
    most = min(limits.FILE_BYTES, max(limits.EXPANSION * size, limits.FREE_EXPANSION_BYTES))
    stream.seek(0)
    unpacked = gzip.GzipFile(fileobj=stream)
    if unpacked.seek(most + 1) > most:
        raise InputError(f"it unpacks to over {limits.gib(limits.FILE_BYTES)}, or {limits.EXPANSION} times its size")
    return cast(BinaryIO, unpacked)


def walk(paths: Iterable[Path]) -> Iterator[tuple[Path, bool]]:
    """Every file at or under the paths, and whether it was named itself. Hidden files are passed over."""
    for path in paths:
        if not path.is_dir():
            yield path, True
            continue
        for found in sorted(path.rglob("*")):
            if found.is_file() and not any(part.startswith(".") for part in found.relative_to(path).parts):
                yield found, False


def read_found(
    path: Path,
    named: bool,
    options: Options | None = None,
    name: str = "",
    beside: Beside | None = None,
    within: bool = False,
) -> Iterator[Record]:
    """As `read_file`, but a stranger that merely lay in a folder gives a note and no error."""
    try:
        yield from read_file(path, options, name, beside, within)
    except UnrecognisedError as error:
        if named:
            raise
        cause = error.cause if error.cause.startswith("line") else "not a format that Nido reads"  # a near miss
        yield Skipped(f"{error.file}: skipped, {cause}")


def _reading_ahead(files: Iterable[tuple[Path, bool]], options: Options | None) -> Iterator[Iterable[Record]]:
    """Each file's records. Unpacking miniSEED is slow and done by other processes, so a few are read at once."""
    with ThreadPoolExecutor(_AT_ONCE) as pool:
        waiting = deque[Iterable[Record]]()
        for path, named in files:
            records = read_found(path, named, options)
            waiting.append(_result(pool.submit(list, records)) if _worth_a_thread(path) else records)
            if len(waiting) > _AT_ONCE:
                yield waiting.popleft()
        yield from waiting


def _result(future: Future[list[Record]]) -> Iterator[Record]:
    yield from future.result()


def _worth_a_thread(path: Path) -> bool:
    with suppress(OSError):  # its reader will tell
        if path.is_file() and _AHEAD_BYTES[0] < path.stat().st_size < _AHEAD_BYTES[1]:
            with path.open("rb") as stream:
                return bool(MINISEED.match(stream.read(7)))
    return False


def read_all(paths: Iterable[Path], options: Options | None = None, spool: Spooled | None = None) -> Contents:
    """With a `spool`, traces go there."""
    contents, name = Contents(), ""
    for records in _reading_ahead(walk(paths), options):
        for record in records:
            name = record.name if isinstance(record, Recognised) else name
            if spool and isinstance(record, TraceRecord):
                spool.add(record, name)
            else:
                contents.add(record)
    contents.notes = condensed(contents.notes)
    return contents
