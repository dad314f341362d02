"""New stations and channels."""

from typing import TypeVar

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models.functions import Now

from catalog.edits import actions, journal
from catalog.errors import InputError
from catalog.importing.report import Report
from catalog.importing.stations import merge_responses
from catalog.models import Channel, Project, Station
from locator.messages import Message

Row = TypeVar("Row", Station, Channel)


def check_station(station: Station) -> None:
    same_epoch = station.project.stations.filter(network=station.network, code=station.code, start=station.start)
    if same_epoch.exclude(pk=station.pk).exists():
        raise InputError(Message("This station exists already. For a new epoch of it, give another start."))


@transaction.atomic
def add(project: Project, user: User, row: Row) -> Row:
    project.lock()
    if isinstance(row, Station):
        check_station(row)
    else:
        Station.objects.filter(pk=row.station_id).update(updated=Now())
    row.save()
    action = actions.STATION_ADDED if isinstance(row, Station) else actions.CHANNEL_ADDED
    journal.record(project, user, action, str(row), key=row.pk)
    merge_responses(project, user, (), Report())
    return row
