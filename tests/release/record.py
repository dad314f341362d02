"""Records a release in a folder of its own. README.md says how to run it against that release's checkout."""

import argparse
import json
import os
import shutil
import tempfile
from importlib import import_module
from pathlib import Path

import django

import observatory
from tests.support.stack import Stack

from . import answers, history
from .installation import Installation

FOLDER = Path(__file__).parent / observatory.__version__


def record_inputs():
    import_module(".simulate", __package__).write_inputs(FOLDER / "inputs")


def record_surface():
    from .surface import SECTIONS, listing

    (FOLDER / "surface").mkdir(exist_ok=True)
    for name, items in SECTIONS.items():
        (FOLDER / "surface" / f"{name}.txt").write_text(listing.render(items(FOLDER / "inputs")), encoding="utf-8")


def record_data():
    home = os.environ["NIDO_HOME"]
    with Stack(home) as stack:
        nido = Installation(home, stack.url, stack.password)
        history.work_through(nido, FOLDER / "inputs")
        groups = answers.questions(nido, FOLDER / "surface")
        given = {name: {question: answers.ask(nido, question) for question in group} for name, group in groups.items()}
        refused = [
            question for group in given.values() for question in group if group[question].get("status", 0) >= 400
        ]
        assert not refused, refused
        answers.save(FOLDER, given)
        _back_up(nido)
        history.start_other_jobs(nido)
        _record_job_kinds(nido)


def _back_up(nido):
    """The hashes of the password and the token are taken out while the backup is made."""
    [[password, digest]] = nido.sql("SELECT password, digest FROM auth_user, api_token")
    statement = "UPDATE auth_user SET password = %s; UPDATE api_token SET digest = %s"
    nido.sql(statement, "!", "")
    shutil.rmtree(FOLDER / "backup", ignore_errors=True)
    nido.nido("backup", FOLDER / "backup")
    nido.sql(statement, password, digest)


def _record_job_kinds(nido):
    """The first job of each kind, as it stood in the queue."""
    rows = nido.sql("SELECT DISTINCT ON (kind) kind, queue, parameters::text FROM jobs_job ORDER BY kind, id")
    kinds = {
        kind: {"queue": queue, "parameters": json.loads(parameters.replace(nido.url, "http://nido"))}
        for kind, queue, parameters in rows
    }
    (FOLDER / "job-kinds.json").write_text(json.dumps(kinds, indent=1) + "\n")


def main():
    steps = {"inputs": record_inputs, "surface": record_surface, "data": record_data}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("steps", nargs="+", choices=steps)
    chosen = parser.parse_args().steps
    with tempfile.TemporaryDirectory(prefix="nido-release-") as home:
        os.environ |= {"NIDO_HOME": home, "DJANGO_SETTINGS_MODULE": "observatory.settings"}
        for name in ("DATABASE_URL", "REDIS_URL"):
            os.environ.pop(name, None)
        django.setup()
        for name in chosen:
            steps[name]()


if __name__ == "__main__":
    main()
