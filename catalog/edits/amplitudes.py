"""Amplitudes and coda ends. A channel has one of each kind, and a new one supersedes the old."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models.functions import Now

from catalog.edits import actions, journal
from catalog.edits.locks import touch
from catalog.errors import ConflictError
from catalog.magnitudes.calculation import slot
from catalog.models import Amplitude, Event
from catalog.records import AmplitudeRecord, StationMagnitude
from catalog.records.changes import field_value
from catalog.store.amplitudes import (
    amplitude_records,
    current_amplitudes,
    current_amplitudes_by_event,
    store_amplitudes,
)
from locator.messages import Message


class Exchange(NamedTuple):
    """The keys of the amplitudes that a change made current, and of those that it withdrew."""

    added: list[int]
    withdrawn: list[int]


def _same_measurement(one: AmplitudeRecord, other: AmplitudeRecord) -> bool:
    return replace(one, id="", time_s=0) == replace(other, id="", time_s=0)


def add_measured(measured: Mapping[int, Sequence[AmplitudeRecord]]) -> Exchange:
    """Store automatic amplitudes of locked events, but not over an analyst's, nor one that is there already."""
    current = current_amplitudes_by_event(measured)
    new = []
    superseded: list[int | None] = []
    for event, amplitudes in measured.items():
        by_slot = {slot(amplitude): amplitude for amplitude in current[event]}
        for amplitude in amplitudes:
            old = by_slot.get(slot(amplitude))
            if not old or (old.automatic and not _same_measurement(old, amplitude)):
                new.append((event, amplitude))
                superseded.append(int(old.id) if old else None)
    withdrawn = list(filter(None, superseded))
    Amplitude.objects.filter(pk__in=withdrawn).update(withdrawn=Now())
    return Exchange(store_amplitudes(new, supersedes=superseded), withdrawn)


def _described(amplitude: AmplitudeRecord) -> Message:
    text = Message(
        "{station} {channel}, {kind} {value:.4g} {unit}",
        station=amplitude.station,
        channel=amplitude.channel,
        kind=field_value("kind", amplitude.kind),
        value=amplitude.value,
        unit=field_value("unit", amplitude.unit),
    )
    return Message("{text} ({note})", text=text, note=Message.term(amplitude.note)) if amplitude.note else text


@transaction.atomic
def save_measured(
    event: Event, user: User, scale: str, amplitudes: Sequence[AmplitudeRecord], unmeasured: Sequence[StationMagnitude]
) -> Exchange:
    """The journal keeps why some channels gave nothing, for the magnitude that is stored later."""
    touch(event)
    done = add_measured({event.pk: amplitudes})
    detail = {**done._asdict(), "scale": scale, "unmeasured": unmeasured}
    summary = Message("{scale}; channels: {count}", scale=scale, count=len(done.added))
    journal.record(event.project, user, actions.AMPLITUDES_MEASURED, summary, event, **detail)
    return done


def unmeasured_of(event: Event) -> dict[str, list[StationMagnitude]]:
    """By scale, the channels that the picker's last measurement had to leave out."""
    details = (entry.detail for entry in event.journal.filter(action=actions.AMPLITUDES_MEASURED).order_by("id"))
    return {detail["scale"]: [StationMagnitude(*row) for row in detail["unmeasured"]] for detail in details}


@transaction.atomic
def save_amplitude(event: Event, user: User, based_on: int | None, amplitude: AmplitudeRecord) -> Exchange:
    """Store an analyst's reading in place of `based_on`. If another has its channel by now, that is a conflict."""
    touch(event)
    current = current_amplitudes(event)
    base = next((other for other in current if int(other.id) == based_on), None)
    in_slot = [other for other in current if slot(other) == slot(amplitude)]
    if based_on and not base:
        raise ConflictError(Message("That amplitude has been changed or deleted meanwhile."))
    if in_slot and base not in in_slot:
        existing = _described(in_slot[-1])
        raise ConflictError(
            Message("That channel has an amplitude of this kind already: {amplitude}.", amplitude=existing)
        )
    event.amplitudes.filter(pk=based_on or 0).update(withdrawn=Now())
    manual = replace(amplitude, automatic=False, author=user.username)
    added = store_amplitudes([(event.pk, manual)], user.pk, [based_on or None])
    done = Exchange(added, [based_on] if based_on else [])
    action = actions.AMPLITUDE_CHANGED if base else actions.AMPLITUDE_ADDED
    journal.record(event.project, user, action, _described(manual), event, **done._asdict())
    return done


@transaction.atomic
def exchange(event: Event, user: User, wanted: Exchange) -> Exchange:
    """Withdraw some amplitudes, and bring back others that were withdrawn: a deletion, or an undo."""
    touch(event)
    current = {int(amplitude.id): amplitude for amplitude in current_amplitudes(event)}
    restorable = event.amplitudes.filter(pk__in=wanted.added).exclude(withdrawn=None)
    restored = [amplitude for _, amplitude in amplitude_records(restorable)]
    taken_slots = {slot(amplitude) for key, amplitude in current.items() if key not in wanted.withdrawn}
    can_withdraw = current.keys() >= set(wanted.withdrawn)
    can_restore = len(set(map(slot, restored)) - taken_slots) == len(wanted.added)
    if not (can_withdraw and can_restore):
        raise ConflictError(Message("These amplitudes have been changed meanwhile."))
    event.amplitudes.filter(pk__in=wanted.withdrawn).update(withdrawn=Now())
    event.amplitudes.filter(pk__in=wanted.added).update(withdrawn=None)
    if changed := restored or [current[key] for key in wanted.withdrawn]:
        summary = Message("channels: {count}", count=len(changed)) if len(changed) > 1 else _described(changed[0])
        action = actions.AMPLITUDE_RESTORED if restored else actions.AMPLITUDE_DELETED
        journal.record(event.project, user, action, summary, event, **wanted._asdict())
    return wanted
