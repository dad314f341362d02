"""Rate limits, counted in the broker so that all web processes share them."""

import time

import redis
from django.conf import settings
from django.http import HttpRequest

from observatory.access.callers import Caller, RefusalError
from observatory.jobs.presence import broker


def address_of(request: HttpRequest) -> str:
    """The client's IP address. X-Forwarded-For is trusted only when a proxy on this machine sends it."""
    peer = request.META.get("REMOTE_ADDR", "")
    forwarded = request.headers.get("X-Forwarded-For", "").rpartition(",")[2].strip()
    return str(forwarded[:45] if forwarded and peer in ("127.0.0.1", "::1", "") else peer)


def enforce_limit(request: HttpRequest, caller: Caller) -> None:
    """Count a request, and refuse it if the caller is over this minute's limit.

    While the broker is down, nobody is refused.
    """
    name = f"user:{caller.user.pk}" if caller.user else f"address:{address_of(request)}"
    limit = settings.USER_RATE if caller.user else settings.ANONYMOUS_RATE
    minute, second = divmod(int(time.time()), 60)
    try:
        key = f"nido:rate:{minute}:{name}"
        pipeline = broker().pipeline()
        pipeline.incr(key)
        pipeline.expire(key, 120)
        request_count, _ = pipeline.execute()
    except redis.RedisError:
        return
    if request_count > limit:
        raise RefusalError(429, f"The limit is {limit} requests a minute.", {"Retry-After": str(60 - second)})
