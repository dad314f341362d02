"""Zip archives. Each member is read as a file of its own; its name never becomes a path."""

import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from catalog.errors import InputError
from catalog.formats import read_found
from catalog.formats.parsing import limits
from catalog.formats.parsing.source import Source
from catalog.records import Record


def recognise(source: Source) -> bool:
    return source.head.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def _members(archive: zipfile.ZipFile) -> dict[PurePosixPath, zipfile.ZipInfo]:
    """The sizes that the index states can be trusted, since no more than that is ever read of a member."""
    listed = archive.infolist()
    size, packed = (sum(getattr(each, name) for each in listed) for name in ("file_size", "compress_size"))
    if len(listed) > limits.ARCHIVE_MEMBERS:
        raise InputError(f"it holds {len(listed):,} files, and the limit is {limits.ARCHIVE_MEMBERS:,}; split it")
    if size > limits.ARCHIVE_BYTES or max((each.file_size for each in listed), default=0) > limits.FILE_BYTES:
        most = f"{limits.gib(limits.ARCHIVE_BYTES)}, and {limits.gib(limits.FILE_BYTES)} a file"
        raise InputError(f"it unpacks to {limits.gib(size)}, and the limit is {most}; split it")
    if size > max(limits.EXPANSION * packed, limits.FREE_EXPANSION_BYTES):
        raise InputError(f"it unpacks to over {limits.EXPANSION} times its size, which no real data do")
    named = {PurePosixPath(each.filename.replace("\\", "/")): each for each in listed if not each.is_dir()}
    return {
        path: each
        for path, each in sorted(named.items())
        if not any(part == "__MACOSX" or (part.startswith(".") and part != "..") for part in path.parts)
    }


def read(source: Source) -> Iterator[Record]:
    if source.within:
        raise InputError("it is an archive within an archive; unpack it first")
    try:
        with zipfile.ZipFile(source.stream()) as archive:
            members = _members(archive)
            for path in members:
                with tempfile.TemporaryDirectory(prefix="nido-") as folder:

                    def beside(name: str, path: PurePosixPath = path, folder: str = folder) -> Path | None:
                        member = members.get(path.parent / name)
                        return _unpack(archive, member, folder) if member else None

                    unpacked = _unpack(archive, members[path], folder)
                    yield from read_found(unpacked, False, source.options, f"{source.name}/{path}", beside, within=True)
    except (zipfile.BadZipFile, NotImplementedError, RuntimeError, ValueError) as error:
        cause = "it is locked with a password" if "password" in str(error) else f"the archive is damaged: {error}"
        raise InputError(cause) from None


def _unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo, folder: str) -> Path:
    with archive.open(member) as packed, tempfile.NamedTemporaryFile(dir=folder, delete=False) as out:
        shutil.copyfileobj(packed, out)
    return Path(out.name)
