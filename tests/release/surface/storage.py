"""The names that a database and a queue hold from one release to the next."""

from importlib import import_module

from celery import current_app
from django.apps import apps
from django.db import connection

from observatory.stack import services


def tables(inputs):
    for model in apps.get_models(include_auto_created=True):
        for field in model._meta.local_concrete_fields:
            facts = [field.db_type(connection), *(f"choice {value}" for value, _ in field.choices or ())]
            yield (f"app {model._meta.app_label}", model._meta.db_table, field.column), facts


def tasks(inputs):
    command = services.worker("batch").command
    import_module(command[command.index("-A") + 1])  # the Celery application that a worker loads
    for name in current_app.tasks:
        if not name.startswith("celery."):
            yield (name,), []
