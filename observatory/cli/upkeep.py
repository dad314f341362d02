"""`nido backup`, `nido restore` and `nido doctor`."""

import argparse
from pathlib import Path

from observatory.cli.common import Commands
from observatory.stack import StackError


def register(commands: Commands) -> None:
    backup = commands.add_parser("backup", help="copy the database and the waveforms to a folder, even while Nido runs")
    backup.add_argument("folder", type=Path, help="a new folder, or an earlier backup to bring up to date")
    backup.set_defaults(handler=_backup)

    restore = commands.add_parser("restore", help="fill an empty NIDO_HOME from a backup")
    restore.add_argument("backup", type=Path)
    restore.set_defaults(handler=_restore)

    doctor = commands.add_parser("doctor", help="check the services, the disk, and the archive against its index")
    doctor.add_argument("--thorough", action="store_true", help="also read every waveform file, and check its digest")
    doctor.set_defaults(handler=_doctor)


def _backup(options: argparse.Namespace) -> None:
    from observatory.stack.session import database_session

    with database_session(migrate=False):
        from django.db import connection

        from observatory.home import home
        from observatory.stack.backup import back_up

        if not connection.introspection.table_names():
            raise StackError(f"There is nothing to back up in {home()}. Is NIDO_HOME set as it is for `nido up`?")
        print(f"The database and {back_up(options.folder):,} files of the archive are in {options.folder}")


def _restore(options: argparse.Namespace) -> None:
    from observatory.stack.locks import lock_file, try_exclusive
    from observatory.stack.session import bring_up_to_date, database_session

    with lock_file("up") as lock:
        if not try_exclusive(lock):
            raise StackError("Nido is running with this NIDO_HOME. Stop it, or restore into another.")
        with database_session(migrate=False):
            from observatory.stack.backup import restore

            restore(options.backup)
            bring_up_to_date()
    print("Restored. Start Nido with `nido up`; users keep their passwords and tokens.")


def _doctor(options: argparse.Namespace) -> None:
    from observatory.stack.session import database_session

    with database_session(migrate=False):
        from observatory.stack.doctor import examine

        faults = 0
        for level, text in examine(options.thorough):
            print(f"{level:<6}{text}", flush=True)
            faults += level == "FAULT"
    if faults:
        raise StackError("something is wrong; see the lines marked FAULT")
