"""`nido up`, its services one by one, and `nido password`."""

import argparse
import secrets
from importlib import import_module
from types import ModuleType

from catalog.errors import InputError
from observatory.cli.common import Commands


def register(commands: Commands) -> None:
    up = commands.add_parser("up", help="start the database, the broker, the workers and the web server")
    up.add_argument("--demo", action="store_true", help="load the demonstration projects")
    up.set_defaults(handler=_up)

    web = commands.add_parser("web", help="migrate, and run the web server alone, on DATABASE_URL and REDIS_URL")
    web.set_defaults(handler=_web)
    for parser in (up, web):
        parser.add_argument("--port", type=_port, default=8000, help="0 takes any free port (default: 8000)")
        parser.add_argument(
            "--host", default="127.0.0.1", help="the address to listen on (default: this machine alone)"
        )

    worker = commands.add_parser("worker", help="join as a worker, through DATABASE_URL and REDIS_URL")
    worker.add_argument("--queue", choices=("batch", "interactive"), default="batch")
    worker.add_argument(
        "--processes",
        type=int,
        choices=range(1, 129),
        default=2,
        metavar="N",
        help="how many jobs run at once (default: 2)",
    )
    worker.set_defaults(handler=lambda options: _roles().worker(options.queue, options.processes))

    scheduler = commands.add_parser(
        "scheduler", help="run the scheduler alone, which recovers jobs and watches folders"
    )
    scheduler.set_defaults(handler=lambda options: _roles().scheduler())

    alive = commands.add_parser(
        "alive", help="a container's health check: exit with 0 if the service on this machine is healthy"
    )
    alive.add_argument("service", choices=("web", "batch", "interactive", "scheduler"))
    alive.add_argument("--port", type=_port, default=8000, help="the web server's port")
    alive.set_defaults(handler=lambda options: _roles().check_alive(options.service, options.port))

    password = commands.add_parser("password", help="give a user a new, generated password")
    password.add_argument("user")
    password.set_defaults(handler=_password)


def _port(text: str) -> int:
    if not (text.isdecimal() and int(text) < 65536):
        raise argparse.ArgumentTypeError("it must be between 0 and 65535")
    return int(text)


def _roles() -> ModuleType:
    return import_module("observatory.stack.roles")


def _web(options: argparse.Namespace) -> None:
    host = f"[{options.host}]" if ":" in options.host else options.host
    _roles().web(f"{host}:{options.port}", lambda text: print(text, flush=True))


def _up(options: argparse.Namespace) -> None:
    from observatory.stack.supervisor import up

    up(options.host, options.port, options.demo, lambda text: print(text, flush=True))


def _password(options: argparse.Namespace) -> None:
    from observatory.stack.session import database_session

    with database_session():
        from django.contrib.auth.models import User

        user = User.objects.filter(username=options.user).first()
        if not user:
            raise InputError(f"there is no user named {options.user}")
        password = secrets.token_urlsafe(12)
        user.set_password(password)
        user.save()
        print(password)
