import argparse
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeAlias

from catalog.formats.source import Options
from observatory.methods.base import Progress, silent

if TYPE_CHECKING:
    Commands: TypeAlias = argparse._SubParsersAction[argparse.ArgumentParser]
else:
    Commands = argparse._SubParsersAction


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--date-order", choices=("dmy", "mdy"), help="how to read dates such as 01/02/2024")


def reading_options(options: argparse.Namespace) -> Options:
    return Options(date_order=options.date_order)


def show_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print(f"note: {note}", file=sys.stderr)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Drawn on a terminal only."""
    if not sys.stderr.isatty():
        yield silent
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress as Bar

    with Bar(console=Console(stderr=True), transient=True, refresh_per_second=4) as bar:
        task = bar.add_task("", total=1.0)

        def report(share: float, message: str = "") -> None:
            bar.update(task, completed=share, description=escape(message) or None)

        yield report
