"""Filling the test database, and waiting for its workers."""

import uuid

from django.contrib.auth.models import User
from django.db import transaction
from django.test import Client

from catalog.formats.parsing.source import Options
from catalog.importing import Candidate, read_batch, store_batch, store_contents
from catalog.importing.report import Report
from catalog.models import Project, Role
from catalog.query.selection import Selection
from observatory.jobs import queue
from observatory.jobs.submitting import submit_run
from observatory.methods.base import silent
from observatory.methods.registry import METHODS


def new_project():
    name = f"test-{uuid.uuid4().hex[:10]}"
    return Project.objects.create(slug=name, name=name)


def new_member(project, role=Role.ANALYST):
    user = User.objects.create(username=f"user-{uuid.uuid4().hex[:10]}")
    project.memberships.create(user=user, role=role)
    return user


def client_of(user):
    client = Client(SERVER_NAME="localhost")
    client.force_login(user)
    return client


def fill(project, contents, segments=()):
    report = Report()
    with transaction.atomic():
        store_contents(project, None, contents, segments, report)
    project.refresh_from_db()
    return report


def import_files(project, *paths, publish=False):
    report = store_batch(
        project, None, read_batch([Candidate(path, path.name) for path in paths], Options(), silent), publish
    )
    project.refresh_from_db()
    return report


def run_job(project, name="locate", selection=None, model=None, prefer=True, **settings):
    method = METHODS[name]
    job = submit_run(
        project,
        None,
        method,
        method.settings(**settings),
        Selection(**selection or {}),
        (model or project.default_model) if method.takes_model else None,
        prefer,
    )
    return queue.wait(job, 300)
