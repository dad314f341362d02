"""`nido up` and `nido password`."""

import argparse
import secrets

from catalog.errors import InputError
from observatory.cli.common import Commands


def register(commands: Commands) -> None:
    up = commands.add_parser("up", help="start the database, the broker, the workers and the web server")
    up.add_argument("--demo", action="store_true", help="load the two demonstration projects")
    up.add_argument("--port", type=int, default=8000, help="0 takes any free port (default: 8000)")
    up.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: this machine alone)")
    up.set_defaults(handler=_up)

    password = commands.add_parser("password", help="give a user a new, generated password")
    password.add_argument("user")
    password.set_defaults(handler=_password)


def _up(options: argparse.Namespace) -> None:
    from observatory.stack.supervisor import up

    if not 0 <= options.port < 65536:
        raise InputError("--port must be between 0 and 65535")
    up(options.host, options.port, options.demo, lambda text: print(text, flush=True))


def _password(options: argparse.Namespace) -> None:
    from observatory.stack.session import database_session

    with database_session():
        from django.contrib.auth.models import User

        user, password = User.objects.filter(username=options.user).first(), secrets.token_urlsafe(12)
        if not user:
            raise InputError(f"there is no user named {options.user}")
        user.set_password(password)
        user.save()
        print(password)
