"""Nordic's amplitudes and codas, which stand in phase lines, and its fault plane solutions (type F)."""

import re
from collections.abc import Iterator

from catalog.formats.parsing import values
from catalog.formats.parsing.amplitudes import ground_value
from catalog.formats.parsing.cards import Card, reading
from catalog.formats.parsing.fixed import laid_out
from catalog.formats.parsing.losses import Losses, plural
from catalog.records import UNUSED_WEIGHT_CODE, AmplitudeRecord, MechanismRecord, PickRecord
from locator.messages import Message

PHASES = {"wood-anderson": "IAML", "displacement": "AMP", "coda": "END"}
_UNUSED = Message("weight 4")
_A_STRIKE = Message("a strike")
_A_DIP = Message("a dip")
_A_RAKE = Message("a rake")


def amplitudes_on(card: Card, line: PickRecord, nordic2: bool) -> Iterator[AmplitudeRecord]:
    """`line` is the card read as a pick. Amplitudes are of ground motion, in nm or nm/s from zero to the peak."""

    def record(kind: str, time_s: float, value: float, unit: str, period_s: float | None = None) -> AmplitudeRecord:
        return AmplitudeRecord(
            id=f"{card.row}-{kind}",
            network=line.network,
            station=line.station,
            location=line.location,
            channel=line.channel,
            kind=kind,
            time_s=time_s,
            value=value,
            unit=unit,
            period_s=period_s,
            automatic=line.automatic,
            author=line.author,
            note=_UNUSED if line.weight_code == UNUSED_WEIGHT_CODE and is_amplitude_phase(line.phase) else "",
        )

    ends = line.phase == PHASES["coda"]
    if nordic2 and not is_amplitude_phase(line.phase):
        return
    if (ends or not nordic2) and (coda_s := card.number(*((38, 44) if nordic2 else (30, 33)), 0, 0, 86400)):
        yield record("coda", line.time_s + (0 if ends else coda_s), coda_s, "s")
    if not ends and (value := card.number(*((38, 44) if nordic2 else (34, 40)), 0, 0)) is not None:
        kind = (
            "velocity" if "V" in line.phase[:2] else "wood-anderson" if "AML" in line.phase.upper() else "displacement"
        )
        period_s = card.positive(*((45, 50) if nordic2 else (41, 45)))
        if value or is_amplitude_phase(line.phase):
            yield record(kind, line.time_s, value, "nm/s" if kind == "velocity" else "nm", period_s)


def is_amplitude_phase(phase: str) -> bool:
    """Whether a phase name is that of an amplitude or of a coda's end."""
    return bool(re.fullmatch(r"I?A[Mm].*|I?V[Mm].*|A|END", phase))


def amplitude_fields(amplitude: AmplitudeRecord, nordic2: bool, losses: Losses) -> dict[int, str]:
    if amplitude.kind == "coda":
        return {38: losses.real(amplitude.value, 7, 1)} if nordic2 else {30: losses.implied(amplitude.value, 4)}
    value_nm = 1e9 * ground_value(amplitude)
    text = f"{value_nm:7.1E}" if value_nm >= 999_999 or 0 < value_nm < 0.001 else losses.real(value_nm, 7, 4)
    return (
        {38: text, 45: losses.real(amplitude.period_s, 6, 3)} if nordic2 else {34: text, 42: _period(amplitude, losses)}
    )


def _period(amplitude: AmplitudeRecord, losses: Losses) -> str:
    """A period under a second gives up its 0 for a third decimal."""
    short = amplitude.period_s is not None and amplitude.period_s < 0.9995
    return f"{amplitude.period_s:.3f}"[1:] if short else losses.real(amplitude.period_s, 4, 2)


def mechanism_on(card: Card) -> MechanismRecord:
    """FPFIT's errors are of the strike, dip and rake, and so are not those of the two planes."""

    def fraction(first: int) -> float | None:
        value = card.number(first, first + 4)
        return value if value is not None and 0 <= value <= 1 else None

    with reading(card):
        program = card.code(71, 77)
        errors = [None if program.upper() == "FPFIT" else card.positive(first, first + 4) for first in (31, 36)]
        return MechanismRecord(
            strike_deg=values.bearing(str(card.needed(_A_STRIKE, 1, 10, low=-360, high=360))),
            dip_deg=card.needed(_A_DIP, 11, 20, high=90),
            rake_deg=values.rake(str(card.needed(_A_RAKE, 21, 30, low=-360, high=360))),
            method=program,
            author=card.code(67, 69),
            quality=card.code(78, 78),
            uncertainty_deg=errors[0],
            auxiliary_uncertainty_deg=errors[1],
            misfit=fraction(46),
            station_distribution_ratio=fraction(51),
        )


def mechanism_line(mechanism: MechanismRecord, losses: Losses) -> str:
    losses.add(
        plural(
            "{count:,} mechanism loses its first motions and acceptable solutions",
            "{count:,} mechanisms lose their first motions and acceptable solutions",
        ),
        bool(mechanism.motions or mechanism.family_deg),
    )
    fields = {
        1: f"{mechanism.strike_deg:10.1f}{mechanism.dip_deg:10.1f}{mechanism.rake_deg:10.1f}",
        31: losses.real(mechanism.uncertainty_deg, 5, 1),
        36: losses.real(mechanism.auxiliary_uncertainty_deg, 5, 1),
        46: losses.real(mechanism.misfit, 5, 2),
        51: losses.real(mechanism.station_distribution_ratio, 5, 2),
        67: losses.text(mechanism.author, 3, "authors of mechanisms"),
        71: losses.text(mechanism.method, 7, "methods of mechanisms"),
        78: losses.text(mechanism.quality, 1, "qualities of mechanisms"),
    }
    return laid_out(fields | {80: "F"})
