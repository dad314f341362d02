"""Which magnitudes an event has, which is preferred, and how they follow its origin."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import F
from django.db.models.functions import Now

from catalog.edits import actions, journal
from catalog.edits.amplitudes import unmeasured_of
from catalog.edits.locks import lock_events
from catalog.edits.scales import scale_named, scales_of
from catalog.errors import InputError
from catalog.magnitudes.calculation import event_magnitude, readings_for
from catalog.magnitudes.scales import Scale
from catalog.models import Event, Magnitude, Project, Run
from catalog.records import AmplitudeRecord
from catalog.records.inventory import Inventory
from catalog.store.amplitudes import current_amplitudes
from catalog.store.magnitudes import MagnitudeSpec, compute, current_specs, magnitude_specs, set_preferred
from catalog.store.stations import load_stations
from locator.messages import Message


def follow_origins(events: Collection[int]) -> None:
    """Compute again, each on its own scale, the magnitudes of locked events whose preferred origin has changed."""
    outdated = Magnitude.objects.filter(event_id__in=events, superseded=False).exclude(
        origin=F("event__preferred_origin")
    )
    if wanted := magnitude_specs(outdated):
        compute(Project.objects.get(events=wanted[0].event), wanted)


def leading_scale(event: Event) -> str:
    """The name of the preferred magnitude's scale, or else of the project's default."""
    preferred = event.preferred_magnitude
    return preferred.scale["name"] if preferred and preferred.scale else scale_named(event.project).name


def scales_for(
    event: Event, name: str, amplitudes: Sequence[AmplitudeRecord], inventory: Inventory
) -> list[MagnitudeSpec]:
    """The magnitudes that an analyst is shown and stores.

    They are on the named scale, on those that the event has already, and on the first that uses any other amplitudes.
    """
    known = scales_of(event.project)
    current = {spec.scale.name: spec for spec in current_specs([event.pk])}
    chosen = {
        scale_name: scale_named(event.project, scale_name) for scale_name in (name or leading_scale(event), *current)
    }

    def read_by(scale: Scale) -> set[str]:
        return {reading.id for reading, _ in readings_for(scale, amplitudes, inventory)}

    for scale in known.values():
        if read_by(scale).difference(*map(read_by, chosen.values())):
            chosen[scale.name] = scale
    unmeasured = {name: spec.unmeasured for name, spec in current.items()} | unmeasured_of(event)
    return [MagnitudeSpec(event.pk, scale, unmeasured=unmeasured.get(name, ())) for name, scale in chosen.items()]


@transaction.atomic
def store_magnitudes(event: Event, user: User, name: str = "", required: bool = False) -> None:
    """Store an event's magnitudes in an analyst's name.

    The one on the named scale becomes preferred, unless another is pinned.
    With `required`, it is an error if that scale gives none and no magnitude is left to bring up to date.
    """
    lock_events([event.pk])
    event.refresh_from_db()
    amplitudes = current_amplitudes(event)
    current = current_specs([event.pk])
    if not amplitudes and not current and not required:
        return
    inventory = Inventory(load_stations(event.project))
    wanted = [
        replace(spec, manual=True, author=user.username) for spec in scales_for(event, name, amplitudes, inventory)
    ]
    made = compute(event.project, [replace(wanted[0], prefer=True), *wanted[1:]])
    if required and not made and not (current and event.preferred_origin):
        reason = event_magnitude(wanted[0].scale, amplitudes, event.preferred_origin, inventory).reason
        raise InputError(
            Message("There is no magnitude on {scale}: {reason}.", scale=wanted[0].scale.label, reason=reason)
        )
    if made:
        Event.objects.filter(pk=event.pk, preferred_magnitude=None).update(preferred_magnitude=made[0].key)
    if made or current:
        values = Message.joined(event.magnitudes.filter(pk__in=[spec.key for spec in made]).order_by("id"))
        journal.record(
            event.project, user, actions.MAGNITUDES_STORED, values or Message.in_context("magnitudes", "none"), event
        )
        Event.objects.filter(pk=event.pk).update(updated=Now())


@transaction.atomic
def pin_magnitude(event: Event, user: User, version: int, magnitude: Magnitude | None) -> bool:
    """Keep a magnitude preferred whatever comes later, or with none, unpin. Returns whether anything changed."""
    lock_events([event.pk])
    event.refresh_from_db()
    chosen = magnitude or event.preferred_magnitude
    if not magnitude and chosen and chosen.scale:
        chosen = event.magnitudes.filter(superseded=False, scale__name=chosen.scale["name"]).first() or chosen
    values = {"magnitude_pinned": magnitude is not None, "preferred_magnitude": chosen}
    return journal.update(event.project, user, event, version, values)


def _run_summary(run: Run, count: int) -> Message:
    return Message.plural(
        "run {number}, for {count:,} magnitude", "run {number}, for {count:,} magnitudes", count, number=run.pk
    )


@transaction.atomic
def prefer_run(run: Run, user: User) -> int:
    """Make a run's current magnitudes preferred, but not over a pinned one or an analyst's. Returns how many."""
    lock_events(list(run.magnitudes.values_list("event_id", flat=True)))
    eligible = run.magnitudes.filter(superseded=False, event__magnitude_pinned=False)
    eligible = eligible.exclude(event__preferred_magnitude__manual=True).exclude(event__preferred_magnitude__run=run)
    rows = list(eligible.values_list("id", "event_id", "event__preferred_magnitude"))
    with_displaced = [Magnitude(pk=key, displaced_id=old) for key, _, old in rows]
    Magnitude.objects.bulk_update(with_displaced, ["displaced"], batch_size=500)
    set_preferred({event: key for key, event, _ in rows})
    journal.record(run.project, user, actions.RUN_PREFERRED, _run_summary(run, len(rows)), run=run.pk)
    return len(rows)


@transaction.atomic
def undo_run(run: Run, user: User) -> int:
    """Bring back what a run's magnitudes displaced. One that Nido computed is computed again for the current origin."""
    lock_events(list(run.magnitudes.values_list("event_id", flat=True)))
    leading = run.magnitudes.filter(event__preferred_magnitude=F("pk"), event__magnitude_pinned=False)
    earlier = dict(leading.values_list("event_id", "displaced_id"))
    set_preferred(earlier)
    outdated = magnitude_specs(Magnitude.objects.filter(pk__in=earlier.values(), superseded=True))
    compute(run.project, [replace(spec, prefer=True) for spec in outdated])
    journal.record(run.project, user, actions.RUN_UNDONE, _run_summary(run, len(earlier)), run=run.pk)
    return len(earlier)
