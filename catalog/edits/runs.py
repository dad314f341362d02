"""Making a run preferred, whole or for some events, and undoing that."""

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import F, QuerySet

from catalog.edits import actions, bulk, journal, magnitudes
from catalog.edits.events import displace
from catalog.models import Event, JournalEntry, Origin, Run
from locator.messages import Message


def _origins(run: Run, events: QuerySet[Event] | None) -> QuerySet[Origin]:
    return run.origins.all() if events is None else run.origins.filter(event__in=events.values("pk"))


def _record(run: Run, user: User, action: str, count: int) -> JournalEntry:
    summary = Message.plural(
        "run {number}, for {count:,} event", "run {number}, for {count:,} events", count, number=run.pk
    )
    return journal.record(run.project, user, action, summary, run=run.pk, field="preferred_origin")


@transaction.atomic
def make_preferred(run: Run, user: User, over_analysts: bool = False, events: QuerySet[Event] | None = None) -> int:
    if run.magnitudes.exists():
        return magnitudes.prefer_run(run, user)
    if changes := displace(list(_origins(run, events).values_list("pk", flat=True)), over_analysts):
        bulk.record_parts(_record(run, user, actions.RUN_PREFERRED, len(changes)), "preferred_origin", changes)
    return len(changes)


@transaction.atomic
def undo(run: Run, user: User, events: QuerySet[Event] | None = None) -> int:
    """Bring back what the run's origins displaced, wherever they are still preferred and not pinned."""
    if run.magnitudes.exists():
        return magnitudes.undo_run(run, user)
    origins = _origins(run, events)
    bulk.locked(Event.objects.filter(pk__in=origins.values("event_id")))
    still_preferred = origins.filter(
        event__preferred_origin=F("pk"), event__origin_pinned=False, displacement__isnull=False
    )
    if changes := list(still_preferred.values_list("event_id", "pk", "displacement__previous")):
        bulk.write(_record(run, user, actions.RUN_UNDONE, len(changes)), "preferred_origin", changes)
        magnitudes.follow_origins([key for key, _, _ in changes])
    return len(changes)
