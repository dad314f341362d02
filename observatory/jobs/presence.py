"""Which workers and schedulers are alive, as short-lived keys in the broker."""

import contextlib
import json
import os
import socket
import threading
import time
from functools import cache
from typing import Any

import psutil
import redis
from django.conf import settings

import observatory
from locator.messages import Message

_ANNOUNCE_EVERY_S = 2
_EXPIRY_S = 10
_KEY = "nido:members"
_BROKER = Message("broker")
_SERVICES_BY_ROLE = {
    "interactive": Message("interactive worker"),
    "batch": Message("batch worker"),
    "scheduler": Message("scheduler"),
}


@cache
def broker() -> redis.Redis:
    return redis.Redis.from_url(settings.REDIS_URL, socket_timeout=2, socket_connect_timeout=2)


def keep_announcing(roles: list[str], processes: int = 1) -> None:
    """Tell the broker every few seconds that this process is alive. A role is a queue's name, or "scheduler"."""
    identity = {"host": socket.gethostname(), "pid": os.getpid(), "roles": roles, "processes": processes}

    def announce() -> None:
        while True:
            with contextlib.suppress(redis.RedisError):
                status = {"version": observatory.__version__, "free_gb": psutil.virtual_memory().available / 2**30}
                name = f"{_KEY}:{identity['host']}:{identity['pid']}"
                broker().set(name, json.dumps(identity | status), ex=_EXPIRY_S)
                broker().sadd(_KEY, name)
            time.sleep(_ANNOUNCE_EVERY_S)

    threading.Thread(target=announce, daemon=True).start()


def members() -> list[dict[str, Any]]:
    """The workers and schedulers that are alive. Raises RedisError if the broker does not answer."""
    client: Any = broker()
    names = sorted(client.smembers(_KEY))
    found = dict(zip(names, client.mget(names) if names else (), strict=True))
    if gone := [name for name, text in found.items() if not text]:
        client.srem(_KEY, *gone)
    return [json.loads(text) for text in found.values() if text]


def health() -> dict[str, bool]:
    """Whether each service answers, by its name."""
    try:
        roles = {role for member in members() for role in member["roles"]}
    except redis.RedisError:
        return {_BROKER: False}
    return {_BROKER: True, **{name: role in roles for role, name in _SERVICES_BY_ROLE.items()}}
