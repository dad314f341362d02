"""Rate limits, counted in the broker so that all web processes share them."""

import time

import redis
from django.conf import settings
from django.http import HttpRequest

from observatory.access.callers import Caller, RefusalError
from observatory.jobs.presence import broker


def address_of(request: HttpRequest) -> str:
    """A proxy on this machine is believed about whom it speaks for."""
    own = request.META.get("REMOTE_ADDR", "")
    forwarded = request.headers.get("X-Forwarded-For", "").rpartition(",")[2].strip()
    return str(forwarded[:45] if forwarded and own in ("127.0.0.1", "::1", "") else own)


def count(request: HttpRequest, caller: Caller) -> None:
    """Refuse a caller who has had their share of this minute. While the broker is down, nobody is refused."""
    name = f"user:{caller.user.pk}" if caller.user else f"address:{address_of(request)}"
    most, (minute, second) = (
        settings.USER_RATE if caller.user else settings.ANONYMOUS_RATE,
        divmod(int(time.time()), 60),
    )
    try:
        key = f"nido:rate:{minute}:{name}"
        (both := broker().pipeline()).incr(key)
        both.expire(key, 120)
        made, _ = both.execute()
    except redis.RedisError:
        return
    if made > most:
        raise RefusalError(429, f"The limit is {most} requests a minute.", {"Retry-After": str(60 - second)})
