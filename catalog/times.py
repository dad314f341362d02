"""Instants. Records hold them as POSIX seconds, which keep microseconds; the database holds them as UTC."""

from datetime import UTC, datetime, timedelta

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def to_datetime(time_s: float) -> datetime:
    return _EPOCH + timedelta(seconds=time_s)


def to_seconds(moment: datetime) -> float:
    """A moment with no zone is in UTC."""
    return ((moment if moment.tzinfo else moment.replace(tzinfo=UTC)) - _EPOCH).total_seconds()


def optional_datetime(time_s: float | None) -> datetime | None:
    return None if time_s is None else to_datetime(time_s)


def optional_seconds(moment: datetime | None) -> float | None:
    return None if moment is None else to_seconds(moment)


def iso(time_s: float) -> str:
    return to_datetime(time_s).isoformat(timespec="microseconds").replace("+00:00", "Z")


def parse_iso(text: str) -> float:
    return to_seconds(datetime.fromisoformat(text.strip()))
