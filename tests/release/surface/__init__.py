"""Lists what programs written against Nido can depend on, by public means alone, so that any release can be listed."""

from . import commands, library, services, storage

# Each takes the folder of simulated inputs, and yields items as listing.py describes them.
SECTIONS = {
    "commands": commands.arguments,
    "environment": commands.environment,
    "outputs": commands.outputs,
    "formats": commands.formats,
    "rest": services.rest,
    "fdsn": services.fdsn,
    "pages": services.pages,
    "database": storage.tables,
    "tasks": storage.tasks,
    "locator": library.names,
}
