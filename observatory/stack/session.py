"""Django with its database, whether or not `nido up` is running."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

import django
from django.core.management import call_command
from django.db import OperationalError, connection, connections

from observatory.stack import StackError, postgres
from observatory.stack.locks import exclusive


def embedded_database() -> bool:
    return not os.environ.get("DATABASE_URL")


def set_up_django() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "observatory.settings"
    django.setup()


@contextmanager
def database_session(migrate: bool = True) -> Iterator[None]:
    with postgres.shared() if embedded_database() else nullcontext():
        set_up_django()
        try:
            connection.ensure_connection()
        except OperationalError as error:
            raise StackError(f"The database cannot be reached: {str(error).strip()}") from None
        try:
            if migrate:
                with exclusive("migrate"):
                    call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
            yield
        finally:
            connections.close_all()
