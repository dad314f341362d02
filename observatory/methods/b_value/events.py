"""Which events and magnitudes count in the statistics of a catalogue."""

import re

from catalog.records import EventRecord, MagnitudeRecord

# Words of QuakeML's event types and of our classes, their Spanish, and the codes of the ANSS catalogues.
_NOT_EARTHQUAKE = re.compile(
    r"blast|explosi|road cut|slide|avalanche|collapse|crash|sonic|acoustic|thunder|meteor|atmospheric|hydroacoustic"
    r"|eruption|anthropogenic|ice ?quake|noise|not existing|other event|voladura|cantera|deslizamiento|ruido"
    r"|^(qb|ex|nt|sh|sn|th|ls|rs|bc|mi|ot)$"
)


def other_than_earthquake(event: EventRecord) -> str:
    """What keeps an event from counting as an earthquake, if anything. One of no known type counts."""
    if event.status == "rejected":
        return "rejected"
    kinds = (each.lower().replace("_", " ") for each in (event.type, event.classification))
    return next((f"not an earthquake: {kind}" for kind in kinds if _NOT_EARTHQUAKE.search(kind)), "")


def magnitude_of(event: EventRecord, wanted_type: str | None = None) -> MagnitudeRecord | None:
    """The preferred one. If that is not of the type wanted, the latest that is."""
    ranked = (*event.magnitudes[:1], *event.magnitudes[:0:-1])
    exact = (each for each in ranked if not wanted_type or each.type == wanted_type)
    alike = (each for each in ranked if each.type.lower() == (wanted_type or "").lower())
    return next(exact, None) or next(alike, None)
