"""`nido doctor`: the services, the disk, and the archive against its index."""

import hashlib
import os
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Literal, NamedTuple

from django.conf import settings
from django.db.models import F, Max

from catalog.models import Segment
from observatory.home import home
from observatory.jobs import presence
from observatory.jobs.models import Job, State
from observatory.stack.locks import lock_file, try_exclusive
from observatory.stack.session import pending_migrations

MIN_FREE_BYTES = 2**29
_LOW_SHARE = 0.05  # with less than this share of the disk free, the doctor adds a note


class Verdict(NamedTuple):
    level: Literal["ok", "note", "FAULT"]
    text: str


def _services() -> Iterator[Verdict]:
    with lock_file("up") as lock:
        stopped = try_exclusive(lock) and not os.environ.get("REDIS_URL")
    if stopped:
        yield Verdict("note", "Nido is not running, so the broker and the workers were not checked")
        return
    for name, healthy in presence.health().items():
        yield Verdict("ok", f"the {name} answers") if healthy else Verdict("FAULT", f"no {name} answers")
    waiting = Job.objects.filter(state=State.QUEUED).count()
    yield Verdict("ok" if waiting < 100 else "note", f"jobs waiting: {waiting:,}")


def _disk() -> Iterator[Verdict]:
    use = shutil.disk_usage(home())
    text = f"{use.free / 2**30:,.1f} GB are free for {home()}"
    yield Verdict("FAULT" if use.free < MIN_FREE_BYTES else "note" if use.free < _LOW_SHARE * use.total else "ok", text)


def _archive(thorough: bool) -> Iterator[Verdict]:
    root = Path(settings.ARCHIVE_ROOT)
    needed = dict(Segment.objects.values_list("path").annotate(reach=Max(F("offset") + F("size"))))
    present = {path.relative_to(root).as_posix(): path for path in (root / "waveforms").rglob("*.mseed")}

    def fault(name: str) -> str:
        if name not in present:
            return "is missing"
        if present[name].stat().st_size < needed[name]:
            return "is cut short"
        with present[name].open("rb") as file:
            return (
                "has changed"
                if thorough and hashlib.file_digest(file, "sha256").hexdigest() != present[name].stem
                else ""
            )

    faults = [f"{root / name} {found}" for name in needed if (found := fault(name))]
    yield from (Verdict("FAULT", f"{text}; copy it from a backup") for text in faults[:20])
    yield Verdict(
        "FAULT" if faults else "ok", f"{len(needed) - len(faults):,} of {len(needed):,} waveform files match the index"
    )
    if unindexed := [path for name, path in present.items() if name not in needed]:
        size_mb = sum(path.stat().st_size for path in unindexed) / 2**20
        yield Verdict(
            "note",
            f"{len(unindexed):,} waveform files ({size_mb:,.0f} MB) are in no index: imports under way, or that failed",
        )


def examine(thorough: bool) -> Iterator[Verdict]:
    yield Verdict("ok", "the database answers")
    yield from _disk()
    if pending_migrations():
        yield Verdict("note", "the database is empty, or of an earlier release; `nido up` brings it up to date")
        return
    yield from _services()
    yield from _archive(thorough)
