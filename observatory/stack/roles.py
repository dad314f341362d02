"""One service in the foreground, on an outside PostgreSQL and Redis: for containers, and for further machines."""

import http.client
import os
import socket
from collections.abc import Callable
from contextlib import closing

from observatory.home import home
from observatory.stack import StackError, services
from observatory.stack.session import database_session, pending_migrations, set_up_django


def _require(*names: str) -> None:
    if missing := [name for name in names if not os.environ.get(name)]:
        raise StackError(f"Set {' and '.join(missing)}. The embedded servers are closed to all but `nido up`.")


def _exec_service(service: services.Service) -> None:
    os.nice(service.niceness)
    os.execv(service.command[0], service.command)


def _check_database() -> None:
    _require("DATABASE_URL", "REDIS_URL")
    with database_session(migrate=False):
        if pending_migrations():
            raise StackError("The database is not ready for this release. Start `nido web` or `nido up` first.")


def web(address: str, announce: Callable[[str], None]) -> None:
    from observatory.stack.supervisor import ensure_admin

    _require("DATABASE_URL", "REDIS_URL")
    with database_session():
        if ensure_admin():
            announce(f"The password of admin is in {home() / 'secrets' / 'admin-password'}")
    _exec_service(services.web(address))


def worker(queue: str, processes: int) -> None:
    _check_database()
    _exec_service(services.worker(queue, processes))


def scheduler() -> None:
    _check_database()
    _exec_service(services.scheduler())


def check_alive(role: str, port: int) -> None:
    """The web server must reach the database. The others must have reported to the broker lately."""
    if role == "web":
        with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=15)) as connection:
            connection.request("GET", "/healthz", headers={"Host": "localhost"})
            healthy = b'"database": true' in connection.getresponse().read()
    else:
        set_up_django()
        from observatory.jobs import presence

        members = presence.members() if presence.health()["broker"] else []
        healthy = any(member["host"] == socket.gethostname() and role in member["roles"] for member in members)
    if not healthy:
        raise StackError(f"The {role} service is not healthy.")
