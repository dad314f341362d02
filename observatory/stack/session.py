"""Django with its database, whether or not `nido up` is running."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from datetime import UTC, datetime

import django
from django.core.management import call_command
from django.db import OperationalError, connection, connections
from django.db.migrations.executor import MigrationExecutor

from observatory.home import private_folder
from observatory.stack import StackError, postgres
from observatory.stack.locks import exclusive


def embedded_database() -> bool:
    return not os.environ.get("DATABASE_URL")


def set_up_django() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "observatory.settings"
    django.setup()


def pending_migrations() -> bool:
    executor = MigrationExecutor(connection)
    known = executor.loader.disk_migrations or {}
    applied = executor.loader.applied_migrations or {}
    if any(app in ("catalog", "jobs", "api") and (app, name) not in known for app, name in applied):
        raise StackError("A newer Nido has used this database. Install that release, or restore a backup.")
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def bring_up_to_date() -> None:
    """A database that holds anything is dumped first. Migrations leave the archive alone."""
    with exclusive("migrate"):
        if not pending_migrations():
            return
        if "catalog_project" in connection.introspection.table_names():
            from observatory.stack.backup import dump_database

            path = private_folder("backups") / f"before-migration-{datetime.now(UTC):%Y%m%d-%H%M%S}.dump"
            dump_database(path)
            print(f"Migrating the database. It was saved first, as {path}", file=sys.stderr)
        call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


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
                bring_up_to_date()
            yield
        finally:
            connections.close_all()
