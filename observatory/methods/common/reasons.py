"""Reasons that several methods give, and the ways in which reasons are listed."""

from collections.abc import Iterable, Mapping

from locator.messages import Message

# Output files and stored rows hold these two, so their wording is fixed. `observatory.i18n` rewords them for pages.
OUTLIER_NOTE = Message("rejected as a blunder")
TOO_MANY_OUTLIERS = Message("over a third of its picks are blunders")

P_ONLY = Message("P only")
UNKNOWN_STATION = Message("unknown station")
SELECTION_CHANGED = Message("the selection has changed since the job began")
FLAT_EARTH_IN_3D = Message("a 3D model lies on the real Earth; a flat one is for 1D models")


def listed(reasons: Iterable[str], separator: str = "; ") -> Message:
    return Message.joined(map(Message.term, reasons), separator)


def with_set_aside(reason: str, counts: Mapping[str, int]) -> Message:
    """Why an event is left out, followed by how many of its readings were set aside for each cause."""
    causes = (
        Message.plural("{count} set aside ({cause})", "{count} set aside ({cause})", count, cause=Message.term(cause))
        for cause, count in counts.items()
    )
    return listed([reason, *causes])
