"""Station cards, as HYPO71 has them and as SEISAN widened them."""

import re
from collections.abc import Iterable

from catalog.formats.parsing.cards import Card, reading
from catalog.formats.parsing.losses import Losses, plural
from catalog.records import StationRecord
from locator.messages import Message
from locator.traveltime import DEFAULT_VP_VS

_POINTED = r"[ \d]{2}\.[\d ]{2}"
_IMPLIED = r"[ \d]{4}\d"
# Digits alone could be anything, so minutes with no point must have a hemisphere's letter.
CARD = re.compile(
    rf"..(?! {{4}}).{{4}}[ \d]\d({_POINTED}[NS ]|{_IMPLIED}[NS])[ \d]{{2}}\d({_POINTED}($|[EW ])|{_IMPLIED}[EW])"
)


def listed(
    lines: Iterable[Card], losses: Losses, seisan: bool = False, vp_vs: float = DEFAULT_VP_VS
) -> tuple[list[StationRecord], dict[str, tuple[float, float]]]:
    """The stations, and the P and S delays of those that have any."""
    stations: dict[str, StationRecord] = {}
    delays_s = {}
    for card in lines:
        if seisan and card.text(2) == ".":
            losses.add(
                plural(
                    "{count:,} station is set aside by a dot before its name, and is passed over",
                    "{count:,} stations are set aside by a dot before their names, and are passed over",
                )
            )
        elif card.line:
            with reading(card):
                station = _station(card, losses, seisan)
                p_s = card.number(28, 33, 2, -99, 99) or 0.0
                s_s = card.number(34, 38, 2, -99, 99) if seisan else None
            if stations.setdefault(station.code, station) is not station:
                moved = stations[station.code] != station
                losses.add(
                    plural(
                        "{count:,} line gives another position for a station already listed; its first is used",
                        "{count:,} lines give another position for a station already listed; its first is used",
                    ),
                    moved,
                )
            elif p_s or s_s:
                delays_s[station.code] = p_s, s_delay_s(p_s, losses, vp_vs) if s_s is None else s_s
    return list(stations.values()), delays_s


def s_delay_s(p_delay_s: float, losses: Losses, vp_vs: float = DEFAULT_VP_VS) -> float:
    losses.mention(
        Message("S delays are not given, and are taken as {ratio:g} times the P delays", ratio=vp_vs), bool(p_delay_s)
    )
    return round(vp_vs * p_delay_s, 4)


def _station(card: Card, losses: Losses, seisan: bool) -> StationRecord:
    """SEISAN has a fifth letter in column 2, three implied decimals, and a minus for the elevation in column 1."""
    code, decimals = (card.code(2, 6).lstrip("*"), 3) if seisan else (card.code(3, 6), 2)
    if not code:
        raise ValueError(Message("expected a station's name in columns 3-6"))
    losses.add(
        plural(
            "{count:,} station has a weight in column 2, which is passed over",
            "{count:,} stations have a weight in column 2, which is passed over",
        ),
        not seisan and bool(card.text(2)),
    )
    elevation_m = card.number(24, 27, 0, -9999, 9999) or 0.0
    return StationRecord(
        code=code,
        latitude=card.angle((7, 8), (9, 13, decimals), card.hemisphere(14, "N", losses), "NS"),
        longitude=card.angle((15, 17), (18, 22, decimals), card.hemisphere(23, "W", losses), "EW"),
        elevation_m=-abs(elevation_m) if card.text(1) == "-" else elevation_m,
    )
