"""`nido import` and `nido export`."""

import argparse
import sys
from pathlib import Path

from catalog.errors import InputError
from catalog.formats import walk
from catalog.formats.hypodd import write as hypodd
from catalog.formats.tables import write
from observatory.cli.common import Commands, add_reading_flags, progress_bar, reading_options, show_notes


def register(commands: Commands) -> None:
    importer = commands.add_parser("import", help="import files or folders into a project")
    importer.add_argument("paths", nargs="+", type=Path, metavar="PATH")
    importer.add_argument("--project", required=True, help="its name; it is created if need be")
    importer.add_argument("--publish", action="store_true", help="mark the project public and these events published")
    add_reading_flags(importer)
    importer.set_defaults(handler=_import)

    exporter = commands.add_parser("export", help="write a project's events, picks or stations to standard output")
    exporter.add_argument("table", choices=("events", "picks", "stations"))
    exporter.add_argument("--project", required=True)
    exporter.add_argument("--format", choices=("csv", "hypodd"), default="csv")
    exporter.set_defaults(handler=_export)


def _import(options: argparse.Namespace) -> None:
    from observatory.stack.session import database_session

    with database_session():
        from django.db import transaction

        from catalog.edits.projects import find_or_create
        from catalog.importing import Candidate, read_batch, store_batch

        files = [Candidate(path, str(path), named) for path, named in walk(options.paths)]
        with progress_bar() as progress:
            batch = read_batch(files, reading_options(options), progress)
        with transaction.atomic():
            project = find_or_create(options.project)
            report = store_batch(project, None, batch, options.publish)
        show_notes(report.notes)
        print(f"{project.slug}: {report.summary}.")


def _export(options: argparse.Namespace) -> None:
    from observatory.stack.session import database_session

    with database_session():
        from catalog.edits.projects import find
        from catalog.models import Project
        from catalog.store.events import load_events
        from catalog.store.stations import load_stations

        project = find(options.project)
        if not project:
            known = ", ".join(Project.objects.values_list("slug", flat=True)) or "none"
            raise InputError(f"there is no project {options.project}; there are: {known}")
        if options.table == "stations":
            (hypodd if options.format == "hypodd" else write).write_stations(sys.stdout, load_stations(project))
        elif options.format == "hypodd":
            show_notes(hypodd.write_phases(sys.stdout, list(load_events(project.events.all(), by_name=True))))
        else:
            writer = write.write_events if options.table == "events" else write.write_picks
            writer(sys.stdout, load_events(project.events.all(), by_name=True))
