"""Writing the phase lines (type 4) of Nordic and Nordic2."""

from catalog.formats.parsing.fixed import ONSET_LETTERS, Losses, coded_weight
from catalog.formats.seisan.amplitudes import PHASES, is_size, size_fields
from catalog.records import UNUSED_WEIGHT_CODE, AmplitudeRecord, ArrivalRecord, EventRecord, PickRecord

_POLARITY_LETTERS = {"positive": "C", "negative": "D"}


def phase_lines(event: EventRecord, event_s: float, second: bool, losses: Losses) -> list[dict[int, str]]:
    """The fields of each phase line. In the first layout a coda stands on its station's P, if there is one."""
    arrivals = {each.pick_id: each for origin in event.origins[:1] for each in origin.arrivals}
    picks = [pick for pick in event.picks if _named(pick, losses) and _fits(pick, "picks", event_s, losses)]
    lines = [_reading(pick, arrivals.get(pick.id, ArrivalRecord("")), event_s, second, losses) for pick in picks]
    free = {pick.station: line for pick, line in zip(picks[::-1], lines[::-1], strict=True) if pick.phase[0] == "P"}
    for each in event.amplitudes:
        known = losses.holds(each.kind in PHASES, "amplitudes are of velocity or in counts")
        if not (known and _fits(each, "amplitudes", event_s, losses)):
            continue
        if each.kind != "coda" or second or each.note or each.station not in free:
            lines.append(line := _reading(_as_pick(each), ArrivalRecord(""), event_s, second, losses))
        else:
            line = free.pop(each.station)
        line |= size_fields(each, second, losses)
    return lines


def _as_pick(amplitude: AmplitudeRecord) -> PickRecord:
    shared = ("network", "station", "location", "channel", "time_s", "automatic", "author")
    code = UNUSED_WEIGHT_CODE if amplitude.note else 0
    return PickRecord(
        phase=PHASES[amplitude.kind], weight_code=code, **{name: getattr(amplitude, name) for name in shared}
    )


def _named(pick: PickRecord, losses: Losses) -> bool:
    named = len(pick.phase) <= 8 and not is_size(pick.phase) and not pick.phase.startswith("BAZ")
    return losses.holds(named, "picks have phase names that are over 8 characters, or those of amplitudes")


def _fits(reading: PickRecord | AmplitudeRecord, what: str, event_s: float, losses: Losses) -> bool:
    near = abs(reading.time_s - event_s) < 12 * 3600 - 60 and reading.time_s > event_s // 86400 * 86400 - 99
    short = losses.holds(len(reading.station) <= 5, f"{what} are at stations whose names are over 5 characters")
    return short and losses.holds(near, f"{what} are too far from their origin time")


def _reading(pick: PickRecord, arrival: ArrivalRecord, event_s: float, second: bool, losses: Losses) -> dict[int, str]:
    """Times count from the midnight before the event, so that the next day's hours are 24 and over."""
    elapsed_ms = round(1000 * (pick.time_s - event_s // 86400 * 86400))
    minutes = max(elapsed_ms // 60000, 0)
    clock, seconds = f"{minutes // 60:02}{minutes % 60:02}", losses.real(elapsed_ms / 1000 - 60 * minutes, 6, 3)
    onset, weight = ONSET_LETTERS.get(pick.onset, ""), coded_weight(pick, losses)
    automatic, polarity = "A" * pick.automatic, _POLARITY_LETTERS.get(pick.polarity, "")
    channel = losses.text(pick.channel, 3, "channel codes")
    band, orientation = channel[:-1][:1], channel[-1:]
    fields = {
        2: pick.station,
        64: losses.real(arrival.residual_s, 5, 2),
        69: losses.implied(arrival.weight, 2, 1),
        71: losses.real(arrival.distance_km, 5, 2),
        77: losses.implied(arrival.azimuth_deg, 3),
    }
    if second:
        fields |= {7: band, 8: channel[1:-1], 9: orientation, 16: onset, 17: pick.phase, 25: weight, 26: automatic}
        fields |= {11: losses.text(pick.network, 2, "network codes"), 13: losses.text(pick.location, 2, "locations")}
        fields |= {27: clock, 32: seconds, 44: polarity, 56: losses.text(pick.author, 3, "authors of picks")}
        return fields | {59: losses.real(arrival.takeoff_deg, 5, 1)}
    losses.add("channel codes lose their middle letter", len(channel) == 3)
    fields |= {7: band, 8: orientation, 10: onset, 11: pick.phase, 19: clock, 23: seconds}
    if len(pick.phase) > 4:
        losses.add("picks with long phase names lose their polarity or automatic mark", bool(polarity or automatic))
        fields[9] = weight
    else:
        fields |= {15: weight, 16: automatic, 17: polarity}
    return fields | {57: losses.implied(arrival.takeoff_deg, 4)}
