"""What the writers of old formats share: their narrow fields, and an account of what those could not hold."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import datetime

from catalog.formats.parsing import values
from catalog.records import WEIGHT_TABLE_S, EventRecord, MagnitudeRecord, PickRecord, StationRecord
from catalog.records.times import to_datetime

MAGNITUDE_TYPES = {"L": "ML", "C": "Mc", "D": "Md", "W": "Mw", "b": "mb", "B": "mB", "s": "Ms", "S": "MS", "G": "MbLg"}
ONSET_LETTERS = {"impulsive": "I", "emergent": "E"}

_PARTS: dict[str, Callable[[EventRecord], int]] = {
    "picks": lambda event: len(event.picks),
    "origins": lambda event: len(event.origins),
    "further origins": lambda event: len(event.origins[1:]),
    "magnitudes": lambda event: len(event.magnitudes),
    "further magnitudes": lambda event: len(event.magnitudes[1:]),
    "covariances": lambda event: sum(origin.covariance_km2 is not None for origin in event.origins[:1]),
    "network and location codes": lambda event: sum(bool(pick.network or pick.location) for pick in event.picks),
    "event types": lambda event: bool(event.type),
    "descriptions": lambda event: bool(event.description),
    "amplitudes": lambda event: len(event.amplitudes),
    "station magnitudes": lambda event: sum(len(each.stations) for each in event.magnitudes),
    "mechanisms": lambda event: len(event.mechanisms),
    "first motions given with their angles": lambda event: len(event.motions),
    "classes": lambda event: bool(event.classification),
    "marks of automatic picks": lambda event: sum(pick.automatic for pick in event.picks),
}
_LARGEST_ID = 2**31 - 1


class Losses:
    def __init__(self, name: str) -> None:
        self._name = name
        self._counts: Counter[tuple[str, bool]] = Counter()

    def add(self, what: str, count: int = 1, counted: bool = True) -> None:
        self._counts[what, counted] += count

    def holds(self, fits: bool, otherwise: str) -> bool:
        self.add(f"{otherwise}, and are left out", int(not fits))
        return fits

    def located(self, events: Iterable[EventRecord], short_years: bool = True) -> Iterator[EventRecord]:
        for event in events:
            if self.holds(bool(event.origins), "events have no origin"):
                year = to_datetime(event.origins[0].time_s).year
                if short_years and values.full_year(year % 100) != year:
                    self.add("events would be read back in another century, as years have two digits")
                yield event

    def omits(self, event: EventRecord, *parts: str) -> None:
        for part in parts:
            self.add(f"{part} are left out", _PARTS[part](event))

    def text(self, text: str, width: int, what: str) -> str:
        """A code that is of no use if cut short."""
        return text if self.holds(len(text) <= width, f"{what} are over {width} characters") else ""

    def real(self, value: float | None, width: int, decimals: int) -> str:
        """With its point, and as many of the decimals as fit. Fortran reads any such number."""
        if value is None:
            return ""
        texts = (f"{value:#{width}.{places}f}" for places in range(decimals, -1, -1))
        return self._fitting(next((text for text in texts if len(text) == width), ""))

    def implied(self, value: float | None, width: int, decimals: int = 0) -> str:
        """With no point."""
        if value is None:
            return ""
        text = f"{round(value * 10**decimals):{width}}" if math.isfinite(value) else ""
        return self._fitting(text if len(text) == width else "")

    def _fitting(self, text: str) -> str:
        self.holds(bool(text), "figures are too large for their columns")
        return text

    def notes(self) -> list[str]:
        return [
            f"{self._name}: {f'{count:,} ' if counted else ''}{what}"
            for (what, counted), count in self._counts.items()
            if count
        ]


def hemispheres(latitude: float, longitude: float) -> tuple[tuple[float, str], tuple[float, str]]:
    return (abs(latitude), "S" if latitude < 0 else "N"), (abs(longitude), "W" if longitude < 0 else "E")


def weight_code(pick: PickRecord) -> int:
    """The pick's own, or the nearest to its uncertainty. With neither, P has 1 and S has 2, as their defaults do."""
    if pick.weight_code is not None:
        return pick.weight_code
    if pick.uncertainty_s is None:
        return 2 if pick.phase[0] in "Ss" else 1
    return min(range(4), key=lambda code: abs(math.log(WEIGHT_TABLE_S[code] / (pick.uncertainty_s or 1e-3))))


def first_arrivals(event: EventRecord, losses: Losses, width: int) -> Iterator[tuple[PickRecord, str]]:
    """The picks that a format of plain P and S, and of station names so wide, can hold; each with its letter."""
    for pick in event.picks:
        plain = pick.phase[0].upper() in "PS" and pick.phase[1:].lower() in ("", "g", "n", "b", "*", "1")
        if losses.holds(plain, "picks are of phases other than P and S") and losses.holds(
            len(pick.station) <= width, f"picks are at stations whose names are over {width} characters"
        ):
            yield pick, pick.phase[0].upper()


def coded_weight(pick: PickRecord, losses: Losses) -> str:
    code = weight_code(pick)
    stated = pick.uncertainty_s is not None and pick.uncertainty_s not in WEIGHT_TABLE_S[code : code + 1]
    losses.add("uncertainties of picks are reduced to weight codes", stated)
    return str(code)


def laid_out(fields: Mapping[int, str], width: int = 0) -> str:
    """A line with each text at its column, counted from 1."""
    line = ""
    for column, text in sorted(fields.items()):
        if text:
            line = line.ljust(column - 1) + text
    return line.rstrip().ljust(width) + "\n"


def minute_and_seconds(time_s: float, decimals: int) -> tuple[datetime, float]:
    """Rounded first, so that the seconds never come to 60."""
    minutes, ticks = divmod(round(time_s * 10**decimals), 60 * 10**decimals)
    return to_datetime(60 * minutes), ticks / 10**decimals


def degrees_and_minutes(latitude: float, longitude: float, decimals: int) -> Iterator[tuple[int, float, str]]:
    """Of the latitude and then the longitude, each with its letter. Rounded first, so minutes never come to 60."""
    for angle, letter in hemispheres(latitude, longitude):
        degrees, ticks = divmod(round(angle * 60 * 10**decimals), 60 * 10**decimals)
        yield degrees, ticks / 10**decimals, letter


def magnitude_letter(magnitude: MagnitudeRecord, losses: Losses) -> str:
    exact = {name: letter for letter, name in MAGNITUDE_TYPES.items()}
    letter = exact.get(magnitude.type) or {name.lower(): each for name, each in exact.items()}.get(
        magnitude.type.lower()
    )
    losses.holds(bool(letter) or magnitude.type in ("", "M"), "types of magnitude have no letter")
    return letter or ""


def numbered(events: Iterable[EventRecord], losses: Losses) -> Iterator[tuple[EventRecord, str]]:
    """Each event with a whole number for an id: its own if that will do, and else its place in the order."""
    taken: set[int] = set()
    spare = 0
    for place, event in enumerate(events, 1):
        number = int(event.id) if event.id.isascii() and event.id.isdigit() and len(event.id) <= 10 else 0
        if not 0 < number <= _LARGEST_ID or number in taken:
            spare = max(spare, place)
            while spare in taken:
                spare += 1
            number = spare
        losses.add("events are numbered by their order, as ids must be distinct whole numbers", str(number) != event.id)
        taken.add(number)
        yield event, str(number)


def latest_stations(
    stations: Iterable[StationRecord], losses: Losses, width: int, networks: bool = False
) -> Iterator[StationRecord]:
    """One station of each name, the one that opened last, if the format can hold its name and elevation."""
    latest: dict[tuple[str, str], StationRecord] = {}
    for each in stations:
        known = latest.get(key := (each.network if networks else "", each.code))
        losses.add("earlier epochs or namesakes of stations are left out", known is not None)
        if known is None or (each.start_s or -math.inf) >= (known.start_s or -math.inf):
            latest[key] = each
    for each in latest.values():
        if losses.holds(len(each.code) <= width, f"stations have names of over {width} characters") and losses.holds(
            abs(round(each.elevation_m)) <= 9999, "stations lie deeper than 9,999 m"
        ):
            losses.add("network codes are left out", bool(each.network) and not networks)
            yield each
