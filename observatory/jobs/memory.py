"""Refusing, before anything is loaded, a job that would not fit in this worker's memory."""

import contextlib
import os
from pathlib import Path

import psutil
from django.db.models import QuerySet

from catalog.errors import InputError
from catalog.models import Event, Pick
from locator.messages import Message

_BASE_BYTES = 250 * 2**20
_BYTES_PER_EVENT = 2000


def allowed_bytes() -> float:
    """The memory that one job may use: NIDO_JOB_MEMORY_GB, or else 80% of the machine's or the container's."""
    if given := os.environ.get("NIDO_JOB_MEMORY_GB"):
        return float(given) * 2**30
    total = psutil.virtual_memory().total
    with contextlib.suppress(OSError, ValueError):
        total = min(total, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return 0.8 * float(total)


def check_fits(bytes_per_pick: int, events: QuerySet[Event], with_picks: bool) -> None:
    """Refuse a selection whose events and picks would not fit. Inversions check their grids later, once known."""
    event_count = events.count()
    pick_count = Pick.objects.filter(event__in=events, withdrawn=None).count() if with_picks else 0
    needed = _BASE_BYTES + event_count * _BYTES_PER_EVENT + pick_count * bytes_per_pick
    if needed > (allowed := allowed_bytes()):
        raise InputError(
            Message.plural(
                "{count:,} event with {picks} needs about {needed_gb:.2f} GB of memory, "
                "and a job may have {allowed_gb:.2f} GB here.",
                "{count:,} events with {picks} need about {needed_gb:.2f} GB of memory, "
                "and a job may have {allowed_gb:.2f} GB here. Select fewer events.",
                event_count,
                picks=Message.plural("{count:,} pick", "{count:,} picks", pick_count),
                needed_gb=needed / 2**30,
                allowed_gb=allowed / 2**30,
            )
        )
