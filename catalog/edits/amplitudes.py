"""Amplitudes and coda ends. A channel has one of each kind, and a new one supersedes the old."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models.functions import Now

from catalog.edits import journal
from catalog.errors import ConflictError
from catalog.magnitudes.calculation import slot
from catalog.models import Amplitude, Event
from catalog.records import AmplitudeRecord, StationMagnitude
from catalog.store.amplitudes import amplitude_records, current_amplitudes, store_amplitudes
from catalog.store.magnitudes import standing_amplitudes

_MEASURED = "amplitudes measured"


class Exchange(NamedTuple):
    """The keys of the amplitudes that a change made stand, and of those that it withdrew."""

    added: list[int]
    withdrawn: list[int]


def add_measured(measured: Mapping[int, Sequence[AmplitudeRecord]]) -> Exchange:
    """Store automatic amplitudes of locked events, but not over an analyst's, nor one that is there already."""
    standing, fresh, rivals = standing_amplitudes(measured), [], list[int | None]()
    for event, amplitudes in measured.items():
        taken = {slot(each): each for each in standing[event]}
        for amplitude in amplitudes:
            rival = taken.get(slot(amplitude))
            if not rival or (
                rival.automatic and replace(rival, id="", time_s=0) != replace(amplitude, id="", time_s=0)
            ):
                fresh.append((event, amplitude))
                rivals.append(int(rival.id) if rival else None)
    withdrawn = list(filter(None, rivals))
    Amplitude.objects.filter(pk__in=withdrawn).update(withdrawn=Now())
    return Exchange(store_amplitudes(fresh, supersedes=rivals), withdrawn)


def _touch(event: Event) -> None:
    """This also queues the event's changes one behind another."""
    Event.objects.filter(pk=event.pk).update(updated=Now())


def _described(amplitude: AmplitudeRecord) -> str:
    text = f"{amplitude.station} {amplitude.channel}, {amplitude.kind} {amplitude.value:.4g} {amplitude.unit}"
    return f"{text} ({amplitude.note})" if amplitude.note else text


@transaction.atomic
def save_measured(
    event: Event, user: User, scale: str, amplitudes: Sequence[AmplitudeRecord], unmeasured: Sequence[StationMagnitude]
) -> Exchange:
    """The journal keeps why some channels gave nothing, for the magnitude that is stored later."""
    _touch(event)
    done = add_measured({event.pk: amplitudes})
    detail = {**done._asdict(), "scale": scale, "unmeasured": unmeasured}
    journal.record(event.project, user, _MEASURED, f"{scale}; channels: {len(done.added)}", event, **detail)
    return done


def unmeasured_of(event: Event) -> dict[str, list[StationMagnitude]]:
    """By scale, the channels that the picker's last measurement had to pass over."""
    details = event.journal.filter(action=_MEASURED).order_by("id").values_list("detail", flat=True)
    return {each["scale"]: [StationMagnitude(*row) for row in each["unmeasured"]] for each in details}


@transaction.atomic
def save_amplitude(event: Event, user: User, based_on: int | None, amplitude: AmplitudeRecord) -> Exchange:
    """Store an analyst's reading in place of `based_on`. If another has its channel by now, that is a conflict."""
    _touch(event)
    standing = current_amplitudes(event)
    base = next((each for each in standing if int(each.id) == based_on), None)
    rivals = [each for each in standing if slot(each) == slot(amplitude)]
    if based_on and not base:
        raise ConflictError("That amplitude has been changed or deleted meanwhile.")
    if rivals and base not in rivals:
        raise ConflictError(f"That channel has an amplitude of this kind already: {_described(rivals[-1])}.")
    event.amplitudes.filter(pk=based_on or 0).update(withdrawn=Now())
    own = replace(amplitude, automatic=False, author=user.username)
    done = Exchange(store_amplitudes([(event.pk, own)], user.pk, [based_on or None]), [based_on] if based_on else [])
    action = "amplitude changed" if base else "amplitude added"
    journal.record(event.project, user, action, _described(own), event, **done._asdict())
    return done


@transaction.atomic
def exchange(event: Event, user: User, wanted: Exchange) -> Exchange:
    """Withdraw some amplitudes, and bring back others that were withdrawn: a deletion, or an undo."""
    _touch(event)
    standing = {int(each.id): each for each in current_amplitudes(event)}
    back = [each for _, each in amplitude_records(event.amplitudes.filter(pk__in=wanted.added).exclude(withdrawn=None))]
    taken = {slot(each) for key, each in standing.items() if key not in wanted.withdrawn}
    if not standing.keys() >= set(wanted.withdrawn) or len({slot(each) for each in back} - taken) != len(wanted.added):
        raise ConflictError("These amplitudes have been changed meanwhile.")
    event.amplitudes.filter(pk__in=wanted.withdrawn).update(withdrawn=Now())
    event.amplitudes.filter(pk__in=wanted.added).update(withdrawn=None)
    if told := back or [standing[key] for key in wanted.withdrawn]:
        summary = f"channels: {len(told)}" if told[1:] else _described(told[0])
        action = "amplitude restored" if back else "amplitude deleted"
        journal.record(event.project, user, action, summary, event, **wanted._asdict())
    return wanted
