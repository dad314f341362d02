"""Refusing, before anything is loaded, a job that would not fit in this worker's memory."""

import contextlib
import os
from pathlib import Path

import psutil
from django.db.models import QuerySet

from catalog.errors import InputError
from catalog.models import Event, Pick

_BASE_BYTES = 250 * 2**20
_BYTES_PER_EVENT = 2000


def allowed_bytes() -> float:
    """NIDO_JOB_MEMORY_GB, or else most of what the machine or the container has."""
    if given := os.environ.get("NIDO_JOB_MEMORY_GB"):
        return float(given) * 2**30
    total = psutil.virtual_memory().total
    with contextlib.suppress(OSError, ValueError):
        total = min(total, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return 0.8 * float(total)


def check_fits(bytes_per_pick: int, events: QuerySet[Event], with_picks: bool) -> None:
    """Inversions check their grids too, once those are known."""
    count, picks = events.count(), Pick.objects.filter(event__in=events, withdrawn=None).count() if with_picks else 0
    needed = _BASE_BYTES + count * _BYTES_PER_EVENT + picks * bytes_per_pick
    if needed > (allowed := allowed_bytes()):
        raise InputError(
            f"{count:,} events with {picks:,} picks need about {needed / 2**30:.2f} GB of memory, and a job may have "
            f"{allowed / 2**30:.2f} GB here. Select fewer events."
        )
