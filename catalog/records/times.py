"""Instants. Records hold them as POSIX seconds, which keep microseconds; the database holds them as UTC."""

import re
from datetime import UTC, datetime, time, timedelta
from typing import Annotated, Any

from pydantic import BeforeValidator

from locator.messages import Message

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_HOW_TO_WRITE = Message("Write it as 2024-01-31 or 2024-01-31 17:04")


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


def _typed_moment(value: Any, end_of_day: bool = False) -> Any:
    """A date alone is its first instant, or its last. Event names, such as 20120227-163040, are read too."""
    if isinstance(value, str):
        text = re.sub(r"^(\d{8})-(\d{6})$", r"\1T\2", value.strip())
        try:
            value = datetime.fromisoformat(text)
        except ValueError:
            raise ValueError(_HOW_TO_WRITE) from None
        if end_of_day and len(text) <= len("2024-01-31"):
            value = datetime.combine(value, time.max)
        if not 2 <= value.year <= 9998:
            raise ValueError(Message("The year must be from 2 to 9998"))
    elif not isinstance(value, datetime):
        raise ValueError(_HOW_TO_WRITE)
    return value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)


Moment = Annotated[datetime, BeforeValidator(_typed_moment)]
LastMoment = Annotated[datetime, BeforeValidator(lambda value: _typed_moment(value, end_of_day=True))]
